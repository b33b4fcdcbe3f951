import { type Command, InvalidArgumentError, Option } from "commander";
import { type Role, ROLES, type User } from "../../store/mod.ts";
import { call, type ClientOptions, withClientOptions } from "../client.ts";

const UNIT_MS = { m: 60_000, h: 3_600_000, d: 86_400_000 };
const WHEN =
  "a time such as 2027-03-01T09:30:00Z, a date, a span such as 90d, 12h or 30m, or never";

type Expiring = ClientOptions & { expires?: string };

export function addUserCommand(program: Command): void {
  const user = program.command("user").description("manage the users of a running server");
  withClientOptions(user.command("add <name>")).description("add a user, and print its token")
    .addOption(new Option("--role <role>", "what it may do").choices(ROLES).default("reader"))
    .option("--files <patterns>", "hold it to these files, such as 'pub.*,prices'")
    .option("--expires <when>", `when its token ends: ${WHEN}`, parseExpiry)
    .action(add);
  withClientOptions(user.command("rotate <name>"))
    .description("end a user's token at once, and print its new one")
    .option("--expires <when>", "when the new token ends (default: as the old one)", parseExpiry)
    .action(rotate);
  withClientOptions(user.command("expire <name>")).description("set when a user's token ends")
    .argument("<when>", WHEN, parseExpiry)
    .action(async (name: string, when: string, options: ClientOptions) => {
      await call(options, "PATCH", pathOf(name), { expires: orNull(when) });
    });
  withClientOptions(user.command("list")).description("list the users").action(list);
  withClientOptions(user.command("remove <name>")).description("revoke a user at once")
    .action((name: string, options: ClientOptions) => call<void>(options, "DELETE", pathOf(name)));
}

function pathOf(name: string): string {
  return `/v1/users/${encodeURIComponent(name)}`;
}

/** Turns a span into a time. The server checks a time or a date. */
function parseExpiry(text: string): string {
  const [, count, unit] = /^(\d{1,6})([mhd])$/.exec(text) ?? [];
  const spanMs = Number(count) * UNIT_MS[unit as keyof typeof UNIT_MS];
  if (count) return new Date(Date.now() + spanMs).toISOString();
  if (text === "never" || /^\d{4}-/.test(text)) return text;
  throw new InvalidArgumentError(`It must be ${WHEN}.`);
}

function orNull(expires: string | undefined): string | null | undefined {
  return expires === "never" ? null : expires;
}

async function rotate(name: string, options: Expiring): Promise<void> {
  const body = { expires: orNull(options.expires) };
  const { token } = await call<{ token: string }>(options, "POST", `${pathOf(name)}/token`, body);
  console.log(token);
}

async function add(
  name: string,
  options: Expiring & { role: Role; files?: string },
): Promise<void> {
  const body = {
    name,
    role: options.role,
    files: options.files?.split(",").map((pattern) => pattern.trim()),
    expires: orNull(options.expires) ?? undefined,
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
    for (const { name, role, files = ["*"], expires } of page.users) {
      console.log(`${name}\t${role}\t${files.join(",")}${expires ? `\t${expires}` : ""}`);
    }
    search = page.next && `?page=${page.next}`;
  }
}
