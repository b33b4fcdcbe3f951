import { join } from "node:path";
import type { Command } from "commander";
import type { Example } from "../../compat/mod.ts";
import { ADMIN_TOKEN_FILE } from "../../store/mod.ts";
import { call, type ClientOptions, withClientOptions } from "../client.ts";
import { contentsOf, shellWord } from "../shell.ts";

export function addDemoCommand(program: Command): void {
  withClientOptions(program.command("demo"))
    .description("load a made-up IRS case and a small copybook file into a running server")
    .action(demo);
}

async function demo(options: ClientOptions): Promise<void> {
  const { file } = await call<{ file: string }>(options, "POST", "/v1/compat/demo");
  const { examples } = await call<{ examples: Example[] }>(options, "GET", "/v1/compat/examples");
  const { title, screen } = examples[0]!;
  const tin = screen[1]!.split(" ")[0];
  console.log(`\
Loaded the EBCDIC file ${file}, and a made-up case: a tiered partnership, its investors
and their master file modules. Try:

api() { curl -sS -H "Authorization: Bearer ${tokenInShell(options)}" "$@"; }
URL=${shellWord(`${options.url.replace(/\/$/, "")}/v1`)}

# A record, read through its copybook
api $URL/files/${file}/records/1

# ${title}
api $URL/compat/terminals/desk-1/screen --data-binary @- <<'SCREEN'
${screen.join("\n")}
SCREEN

# What is now stored, and more screens to try
api $URL/compat/accounts/${tin}
api $URL/compat/examples`);
}

/** Names the place that this command took the token from, so that the token is never printed. */
function tokenInShell({ tokenFile, data }: ClientOptions): string {
  const variable = ["KSAM_TOKEN", "KSAM_ADMIN_TOKEN"].find((name) => Deno.env.get(name));
  return variable && !tokenFile
    ? `$${variable}`
    : contentsOf(tokenFile ?? join(data, ADMIN_TOKEN_FILE));
}
