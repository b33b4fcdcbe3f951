/** What a replay found, as text for a person and as JUnit XML for a build server. */
import type { Difference, Played, Replay } from "./replay.ts";
import { screenLine } from "./steps.ts";

/** A transcript with its replay, or with the line that says why it could not be run. */
export type Report = { name: string } & ({ replay: Replay } | { fault: string });

function headline(name: string, { fileLine, line, column, expected, actual }: Difference): string {
  const what = line
    ? `the reply differs at line ${line}, column ${column}`
    : expected
    ? `the screen was ${actual}, not ${expected}`
    : `the screen was ${actual}, and the transcript has no reply for it`;
  return `${name}:${fileLine}: ${what}`;
}

/** Shows each difference of a screen, and then the rule behind the reply that it got. */
function explain(name: string, { reply, differences }: Played): string {
  const lines = differences.flatMap((difference) => {
    const { line, column, expected, actual } = difference;
    if (!line) return headline(name, difference);
    const got = `  got      ${screenLine("", line)}`;
    return [
      headline(name, difference),
      `  expected ${screenLine(expected, line)}`,
      got + actual,
      "^".padStart(got.length + column!),
    ];
  });
  for (const { rule, section } of reply.messages) {
    lines.push(`  why      ${rule}${section ? ` (${section})` : ""}`);
  }
  for (const { line, aligned } of reply.hints ?? []) {
    lines.push(`  aligned  ${screenLine(aligned, line)}`);
  }
  return lines.join("\n");
}

export function differing({ played }: Replay): Played[] {
  return played.filter(({ differences }) => differences.length > 0);
}

export function textReport(name: string, replay: Replay): string {
  const [{ length }, wrong] = [replay.played, differing(replay)];
  const screens = `${length} screen${length === 1 ? "" : "s"}`;
  const sum = replay.ok ? `ok, ${screens}` : `${wrong.length} of ${screens} not as expected`;
  return [...wrong.map((each) => explain(name, each)), `${name}: ${sum}`].join("\n\n");
}

/** Escapes text for XML. A character that XML cannot hold becomes the replacement character. */
function escaped(text: string): string {
  return text.replace(/[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, "\uFFFD")
    .replace(/[&<>"'\t\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function tag(name: string, attributes: Record<string, string | number>, inner?: string): string {
  const list = Object.entries(attributes).map(([key, value]) =>
    ` ${key}="${escaped(String(value)).replaceAll("\n", "&#10;")}"`
  ).join("");
  return inner === undefined ? `<${name}${list}/>` : `<${name}${list}>${inner}</${name}>`;
}

function suiteOf(report: Report): { tests: number; failures: number; errors: number; xml: string } {
  const { name } = report;
  const own = { classname: name, file: name };
  const cases = "fault" in report
    ? [tag("testcase", { name, ...own }, tag("error", { message: report.fault }))]
    : report.replay.played.map((played, i) => {
      const { step: { line, sent }, differences: [first] } = played;
      return tag(
        "testcase",
        { name: `screen ${i + 1}: ${sent[0]}`, ...own, line },
        first && tag("failure", { message: headline(name, first) }, escaped(explain(name, played))),
      );
    });
  const counts = {
    tests: cases.length,
    failures: "fault" in report ? 0 : differing(report.replay).length,
    errors: "fault" in report ? 1 : 0,
  };
  const inner = `${cases.map((each) => `\n    ${each}`).join("")}\n  `;
  return { ...counts, xml: `\n  ${tag("testsuite", { name, ...counts }, inner)}` };
}

/** Each transcript is a suite, and each of its screens a case. */
export function junitReport(reports: Report[]): string {
  const suites = reports.map(suiteOf);
  const totals = (["tests", "failures", "errors"] as const)
    .map((count) => [count, suites.reduce((sum, suite) => sum + suite[count], 0)]);
  const inner = `${suites.map(({ xml }) => xml).join("")}\n`;
  const root = tag("testsuites", Object.fromEntries(totals), inner);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root}\n`;
}
