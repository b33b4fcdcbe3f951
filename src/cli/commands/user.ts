import { type Command, Option } from "commander";
import { type Role, ROLES, type User } from "../../store/mod.ts";
import { call, type ClientOptions, withClientOptions } from "../client.ts";

export function addUserCommand(program: Command): void {
  const user = program.command("user").description("manage the users of a running server");
  withClientOptions(user.command("add <name>")).description("add a user, and print its token")
    .addOption(new Option("--role <role>", "what it may do").choices(ROLES).default("reader"))
    .option("--files <patterns>", "hold it to these files, such as 'pub.*,prices'")
    .action(add);
  withClientOptions(user.command("list")).description("list the users").action(list);
  withClientOptions(user.command("remove <name>")).description("revoke a user at once")
    .action((name: string, options: ClientOptions) =>
      call<void>(options, "DELETE", `/v1/users/${encodeURIComponent(name)}`)
    );
}

async function add(
  name: string,
  options: ClientOptions & { role: Role; files?: string },
): Promise<void> {
  const body = {
    name,
    role: options.role,
    files: options.files?.split(",").map((pattern) => pattern.trim()),
  };
  const { token } = await call<{ token: string }>(options, "POST", "/v1/users", body);
  console.log(token);
}

async function list(options: ClientOptions): Promise<void> {
  for (let search: string | null = ""; search !== null;) {
    const page: { users: User[]; next: string | null } = await call(
      options,
      "GET",
      `/v1/users${search}`,
    );
    for (const { name, role, files = ["*"] } of page.users) {
      console.log(`${name}\t${role}\t${files.join(",")}`);
    }
    search = page.next && `?page=${page.next}`;
  }
}
