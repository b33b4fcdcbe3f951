/** Reads a transcript's text into steps. The first fault ends it, and is reported with its line. */
import { type Pacer, quote } from "../../store/mod.ts";
import { cleanLine, SCREEN_LINES, ScreenError } from "../commands/screen.ts";
import { scenarioSchema } from "../state/scenario.ts";
import { terminalIdSchema } from "../state/terminal-admin.ts";
import { dateSchema } from "../storage/fields.ts";
import { addDays, fromIso } from "../values/dates.ts";
import { checked, EDIT_WORDS, readEdit, type Word, wordsOf } from "./edits.ts";
import { MAX_STEPS, type ScreenStep, type Step, tooLong, TranscriptError } from "./steps.ts";

const DEFAULT_TERMINAL = "desk";
const KEEP_REPORTS = "keep-reports";
const STEP_WORDS = "date screen scenario demo made-up-tables end-of-day forget".split(" ");

export const LINE_END = /\r\n?|\n/;
const SCREEN_LINE = /^ *(\d*)\|(.*)$/s;
const VERDICT = /^\s*(accepted|refused)\s*(#.*)?$/;
const COMMENT = /^\s*#/;
/** Matches a line that goes on with the one before: it is indented, or closes some JSON. */
const GOES_ON = /^(\s+[^\s|]|[}\]])/;

export async function parseTranscript(text: string, pacer: Pacer): Promise<Step[]> {
  const parser = new Parser(text.replace(/^\uFEFF/, "").split(LINE_END));
  while (parser.readNext()) if (pacer.due) await pacer.pause();
  return parser.steps;
}

class Parser {
  readonly steps: Step[] = [];
  /** How many lines have been taken, which is the number of the last of them. */
  #taken = 0;
  #today = "";
  #terminal = DEFAULT_TERMINAL;

  constructor(readonly lines: string[]) {}

  /** Takes a line, with those that belong to it. It returns false at the end of the text. */
  readNext(): boolean {
    const first = this.lines[this.#taken++]?.trim();
    if (first === undefined) return false;
    if (first === "" || COMMENT.test(first)) return true;
    const line = this.#taken;
    if (SCREEN_LINE.test(first) || VERDICT.test(first)) {
      throw new TranscriptError(
        line,
        'This line belongs to no screen. A screen starts with the word "screen" and ends at an ' +
          "empty line, so write a blank line of a screen as a | alone.",
      );
    }

    if (/^scenario($|[\s{])/.test(first)) this.#readScenario(line, first);
    else if (/^screen($|\s)/.test(first)) this.#readScreen(line, wordsOf(first, line));
    else {
      const more = this.#takeRest().flatMap(([text, number]) => wordsOf(text, number));
      this.#readStep(line, [...wordsOf(first, line), ...more]);
    }
    if (this.steps.length > MAX_STEPS) throw tooLong(line);
    return true;
  }

  /** Takes the lines that go on with the last one, and gives each with its number. */
  #takeRest(): [text: string, line: number][] {
    const rest: [string, number][] = [];
    for (let text; GOES_ON.test(text = this.lines[this.#taken] ?? "");) {
      this.#taken++;
      if (!COMMENT.test(text)) rest.push([text.trim(), this.#taken]);
    }
    return rest;
  }

  /** The line and the date of a step. A transcript without a date would not be repeatable. */
  #at(line: number): { line: number; today: string } {
    if (this.#today) return { line, today: this.#today };
    throw new TranscriptError(line, "A transcript must start with its date: date 2020-06-15.");
  }

  #readStep(line: number, words: Word[]): void {
    const [kind = "", ...rest] = words.map(({ name, value }) => name ? `${name}=${value}` : value);
    const argument = rest.join(" ");
    if (EDIT_WORDS.includes(kind)) {
      const edit = { ...readEdit(words, line), line };
      if (kind === "terminal") this.#terminal = rest[0]!;
      const last = this.steps.at(-1);
      // A table can be as large as thousands of records, so each starts a step.
      if ("list" in edit && last?.kind === "edits" && last.today === this.#today) {
        last.edits.push(edit);
      } else this.steps.push({ ...this.#at(line), kind: "edits", edits: [edit] });
    } else if (kind === "date") this.#readDate(line, argument);
    else if (kind === "end-of-day" && (argument === "" || argument === KEEP_REPORTS)) {
      this.steps.push({ ...this.#at(line), kind, expires: argument === "" });
    } else if ((kind === "demo" || kind === "made-up-tables" || kind === "forget") && !argument) {
      this.steps.push({ ...this.#at(line), kind });
    } else if (STEP_WORDS.includes(kind)) {
      throw new TranscriptError(line, `${kind} cannot be followed by ${quote(argument)}.`);
    } else {
      throw new TranscriptError(
        line,
        `A line cannot start with ${quote(kind)}. A line of a screen starts with a |, and any ` +
          `other with one of ${[...STEP_WORDS, ...EDIT_WORDS].join(", ")}.`,
      );
    }
  }

  #readDate(line: number, text: string): void {
    if (/^\+\d{1,5}$/.test(text)) this.#today = addDays(this.#at(line).today, Number(text));
    else if (dateSchema.safeParse(text).success) this.#today = fromIso(text);
    else {
      throw new TranscriptError(
        line,
        `${
          quote(text)
        } is neither a date from 1900 on, as YYYY-MM-DD, nor a count of days such as +15.`,
      );
    }
  }

  #readScenario(line: number, first: string): void {
    // JSON has no line ends within its strings, so each line of the text is a line of the file.
    const lines = [first.slice("scenario".length)];
    for (const [text, number] of this.#takeRest()) lines[number - line] = text;
    let json: unknown;
    try {
      json = JSON.parse(lines.join("\n"));
    } catch (error) {
      const [, reason, ownLine = 1] = /^(.*?)(?: at position \d+ \(line (\d+).*)?$/s
        .exec((error as Error).message)!;
      throw new TranscriptError(
        line + Number(ownLine) - 1,
        `The scenario is not JSON whose further lines are indented: ${quote(reason!)}.`,
      );
    }
    const scenario = checked(scenarioSchema, json, line);
    this.steps.push({ ...this.#at(line), kind: "scenario", scenario });
  }

  #readScreen(line: number, [, id, ...more]: Word[]): void {
    if (more.length > 0 || id?.name) {
      throw new TranscriptError(line, "screen takes only a terminal's id. Its lines follow below.");
    }
    if (id) this.#terminal = checked(terminalIdSchema, id.value, line);
    const step: Step & ScreenStep = {
      ...this.#at(line),
      kind: "screen",
      terminal: this.#terminal,
      sent: [],
      fileLines: new Map(),
      replyFileLines: [],
      endLine: line,
    };
    for (let text; (text = this.lines[this.#taken]) !== undefined; this.#taken++) {
      const number = this.#taken + 1;
      const [, own, typed] = SCREEN_LINE.exec(text) ?? [];
      const verdict = VERDICT.exec(text)?.[1];
      if (typed !== undefined) addLine(step, number, own ? Number(own) : undefined, typed);
      else if (verdict && !step.expected) {
        step.expected = { ok: verdict === "accepted", changed: new Map() };
        step.replyFileLines.push(number);
      } else if (!COMMENT.test(text)) break;
    }
    if (step.sent.length === 0) {
      throw new TranscriptError(
        line,
        "The screen has no lines. Each starts with a |, right below.",
      );
    }
    this.steps.push(step);
  }
}

/** Adds a line to a screen or, once its verdict has been read, to its expected reply. */
function addLine(step: ScreenStep, line: number, own: number | undefined, text: string): void {
  const { sent, expected } = step;
  if (expected && own === undefined) {
    throw new TranscriptError(line, "A line of a reply needs its number before the |.");
  }
  const last = expected ? Math.max(0, ...expected.changed.keys()) : sent.length;
  const number = own ?? last + 1;
  if (number <= last || number > SCREEN_LINES) {
    throw new TranscriptError(
      line,
      `This would be line ${number} of the screen, whose lines must rise from 1 to ${SCREEN_LINES}.`,
    );
  }
  let cleaned: string;
  try {
    cleaned = cleanLine(text, number);
  } catch (error) {
    if (!(error instanceof ScreenError)) throw error;
    throw new TranscriptError(line, error.message.replace(/^Line/, "The screen's line"));
  }
  step.fileLines.set(number, line);
  if (expected) {
    // Some messages have small letters.
    expected.changed.set(number, text.trimEnd());
    step.replyFileLines.push(line);
  } else {
    sent.push(...new Array<string>(number - 1 - last).fill(""), cleaned);
    step.endLine = line;
  }
}
