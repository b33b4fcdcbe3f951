/** Our assembler against SIMH's own, for every word that SIMH knows as an instruction. */
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { INSTRUCTIONS } from "../../src/pdp11/assembler/instructions.ts";
import { moduleOf } from "../pdp11/support.ts";
import { tempFolder } from "../support/server-process.ts";

/** Runs commands, and returns what those that examine memory showed. */
function simh(commands) {
  const script = `${tempFolder()}/script`;
  Deno.writeTextFileSync(script, `${commands.join("\n")}\nquit\n`);
  const options = { encoding: "utf8", stdio: ["ignore", "pipe", "ignore"], maxBuffer: 2 ** 26 };
  return [...execFileSync("pdp11", [script], options).matchAll(/^100[024]:\t(.*)/gm)]
    .map(([, text]) => text.trim());
}

/**
 * SIMH's notation differs from DEC's in three ways. It puts blanks between condition codes, it calls
 * accumulators F0 to F5, and it writes an accumulator first also where it is the destination.
 */
function asPal(text) {
  if (/^(CL|SE)[CVZN] /.test(text)) return text.replaceAll(" ", "!");
  return text.replace(/^(?!ST)(\w+) (F\d),(.*)/, "$1 $3,$2").replace(/\bF(\d)/g, "%$1");
}

test("every instruction, in every addressing mode, assembles to what SIMH gives", () => {
  const examine = (from) =>
    Array.from({ length: 0x10000 - from }, (_, i) => `d 1000 ${(from + i).toString(8)}\ne -m 1000`);
  // The floating point status decides by which names SIMH shows those instructions.
  const shown = simh([
    "d 1002 1234\nd 1004 170706",
    ...examine(0),
    ...["100", "200", "300"].flatMap((status) => [`d fps ${status}`, ...examine(0o170000)]),
  ]);
  const texts = [...new Set([...shown, "BHIS 1010", "BLO 770"])].filter((text) =>
    /^[A-Z][^?]*$/.test(text)
  );
  expect(texts.length).toBeGreaterThan(60_000);

  const theirs = simh(texts.map((text) => `d 1000-1004 7\nd -m 1000 ${text}\ne 1000-1004`));
  const { items } = moduleOf(`.ASECT\n${texts.map((text) => `.=1000\n${asPal(text)}`).join("\n")}`);
  const ours = [];
  for (const { offset, value } of items) {
    if (offset === 0o1000) ours.push([7, 7, 7]);
    ours.at(-1)[(offset - 0o1000) / 2] = value;
  }
  const differing = texts.filter((_, i) =>
    ours[i].some((word, at) => word !== parseInt(theirs[3 * i + at], 8))
  );
  expect(differing.slice(0, 20)).toEqual([]);

  const tried = new Set(texts.map((text) => text.split(" ")[0]));
  expect([...INSTRUCTIONS.keys()].filter((name) => !tried.has(name))).toEqual([]);
});
