import { spawnSync } from "node:child_process";
import { expect } from "vitest";
import { ROOT } from "./server-process.ts";

const pageText = (page) => Deno.readTextFileSync(ROOT + page);

/** A page's fenced blocks, each as its language and its text. */
export const blocksOf = (page) =>
  [...pageText(page).matchAll(/^```(\w*)\n(.*?)^```/gms)].map((match) => match.slice(1));

/** Takes out what differs from run to run: times, durations and the ids of runs. */
const steady = (text) =>
  text.replace(/\d{4}-\d\d-\d\dT[\d:]+Z|\b[\d.]+ m?s\b|\b[\da-f]{24}\b/g, "…")
    .replaceAll("\r\n", "\n").trimEnd();

/**
 * Runs a page's `sh` blocks as they are written, but for the server's port. A `text` block that
 * follows one is what it must print. `ksam` is the shell's way to start the command.
 */
export function runPage(page, { cwd, url, env, ksam = "npx --no-install ksam" }) {
  const blocks = blocksOf(page);
  for (const [i, [language, script]] of blocks.entries()) {
    if (language !== "sh") continue;
    const local = script.replaceAll("http://127.0.0.1:1980", url)
      .replace(/npx ksam ((?:generation |job )?\w+)/g, `${ksam} $1 --url ${url}`);
    const { status, stdout, stderr } = spawnSync("bash", ["-ec", local], {
      cwd,
      env,
      encoding: "utf8",
    });
    expect(status, script + stderr).toBe(0);
    const [next, shown] = blocks[i + 1] ?? [];
    if (next === "text") expect.soft(steady(stdout), script).toBe(steady(shown));
  }
}
