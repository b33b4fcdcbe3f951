/** Runs a transcript in a store of its own, and compares each reply with the one that it expects. */
import { Pacer, type Store, StoreError, unknownCase } from "../../store/mod.ts";
import { SCREEN_LINES } from "../commands/screen.ts";
import { Verifications } from "../commands/verifications.ts";
import { loadDemoCase } from "../state/demo.ts";
import { runEndOfDay } from "../state/end-of-day.ts";
import { change } from "../state/files.ts";
import { LIST_NAMES, putRecord, removeRecord } from "../state/lists.ts";
import { getScenario, loadScenario, type Scenario } from "../state/scenario.ts";
import { loadMadeUpTables, writeTable } from "../state/table-admin.ts";
import { type ShownScreen, transmitScreen } from "../transmit.ts";
import { toIso } from "../values/dates.ts";
import { LINE_END, parseTranscript } from "./parse.ts";
import { MAX_PRIVATE_BYTES, openPrivateStore, REPLAYER } from "./private-store.ts";
import { replyLines, type ScreenStep, type Step, TranscriptError, verdictOf } from "./steps.ts";

const EDITS_AT_A_TIME = 500;

/** A line of a reply that is not as expected or, without `line` and `column`, its verdict. */
export interface Difference {
  /** The line of the transcript that says what was expected. */
  fileLine: number;
  line?: number;
  /** The first column that differs. */
  column?: number;
  expected: string;
  actual: string;
}

/** A screen that was sent, with its reply, whose lines have no trailing blanks. */
export interface Played {
  step: Step & ScreenStep;
  reply: ShownScreen;
  differences: Difference[];
}

export interface Replay {
  /** Whether every reply was as expected. */
  ok: boolean;
  played: Played[];
  /** The state at the end, if it was asked for. */
  state?: Scenario;
}

export interface ReplayOptions {
  signal?: AbortSignal;
  withState?: boolean;
}

/** Runs a transcript to its end, whatever differs. It throws a TranscriptError if it has a fault. */
export async function replayTranscript(
  text: string,
  { signal, withState }: ReplayOptions = {},
): Promise<Replay> {
  const pacer = new Pacer(signal);
  const steps = await parseTranscript(text, pacer);
  if (steps.length === 0) throw new TranscriptError(1, "The transcript has nothing to run.");
  const played: Played[] = [];
  const store = await openPrivateStore();
  try {
    for (const step of steps) {
      try {
        if (step.kind === "screen") played.push(await play(store, step));
        else await arrange(store, step, pacer);
      } catch (error) {
        if (!(error instanceof StoreError && error.code === "disk-full")) throw error;
        throw new TranscriptError(
          step.line,
          `The state and its history have outgrown the ${MAX_PRIVATE_BYTES} bytes of a replay. ` +
            "Split the transcript.",
        );
      }
      if (pacer.due) await pacer.pause();
    }
    const ok = played.every(({ differences }) => differences.length === 0);
    return { ok, played, state: withState ? await wholeState(store) : undefined };
  } finally {
    // Nothing will read the store again, so it does not matter whether its last writes fit.
    await store.close().catch(() => {});
  }
}

async function arrange(
  store: Store,
  step: Exclude<Step, ScreenStep>,
  pacer: Pacer,
): Promise<unknown> {
  switch (step.kind) {
    case "edits":
      for (let at = 0; at < step.edits.length; at += EDITS_AT_A_TIME) {
        await change(store, REPLAYER, (files) => {
          for (const edit of step.edits.slice(at, at + EDITS_AT_A_TIME)) {
            if ("table" in edit) writeTable(files, edit.name, edit.table);
            else if (!edit.removes) putRecord(files, edit.list, edit.json, step.today);
            else if (!removeRecord(files, edit.list, edit.json)) {
              throw new TranscriptError(edit.line, "There is no such record to remove.");
            }
          }
        });
        if (pacer.due) await pacer.pause();
      }
      return;
    case "scenario":
      return loadScenario(store, REPLAYER, { date: toIso(step.today), ...step.scenario });
    case "end-of-day":
      return runEndOfDay(store, REPLAYER, toIso(step.today), step.expires);
    case "demo":
      return loadDemoCase(store, REPLAYER);
    case "made-up-tables":
      return loadMadeUpTables(store, REPLAYER);
    case "forget":
      return Verifications.of(store).clear();
    default:
      unknownCase(step);
  }
}

async function play(store: Store, step: Step & ScreenStep): Promise<Played> {
  const { terminal, sent, today } = step;
  const { shown, failure } = await transmitScreen(store, REPLAYER, terminal, sent, today);
  if (failure) throw failure;
  const reply = { ...shown, screen: shown.screen.map((line) => line.trimEnd()) };
  return { step, reply, differences: compare(step, reply) };
}

function compare(step: Step & ScreenStep, { ok, screen }: ShownScreen): Difference[] {
  const { sent, expected, fileLines, replyFileLines: [verdictLine = step.line] } = step;
  const differences: Difference[] = [];
  if (expected?.ok !== ok) {
    const wanted = expected ? verdictOf(expected.ok) : "";
    differences.push({ fileLine: verdictLine, expected: wanted, actual: verdictOf(ok) });
  }
  for (let line = 1; line <= SCREEN_LINES; line++) {
    const [wanted, actual] = [
      expected?.changed.get(line) ?? sent[line - 1] ?? "",
      screen[line - 1]!,
    ];
    if (wanted === actual) continue;
    let at = 0;
    while ((wanted[at] ?? " ") === (actual[at] ?? " ")) at++;
    const fileLine = fileLines.get(line) ?? verdictLine;
    differences.push({ fileLine, line, column: at + 1, expected: wanted, actual });
  }
  return differences;
}

async function wholeState(store: Store): Promise<Scenario> {
  const { next, ...state } = await getScenario(store, REPLAYER);
  for (let page = next; page;) {
    const more = await getScenario(store, REPLAYER, page);
    Object.assign(state.tables!, more.tables);
    for (const name of LIST_NAMES) state[name] = state[name]!.concat(more[name]!);
    page = more.next;
  }
  return state;
}

/** The transcript with the new replies in place of those that differed. All else stays as it is. */
export function updateTranscript(text: string, { played }: Replay): string {
  const lineEnd = LINE_END.exec(text)?.[0] ?? "\n";
  const lines = text.split(/(?<=\n|\r(?!\n))/);
  for (const { step, reply, differences } of played) {
    if (differences.length === 0) continue;
    const { sent, replyFileLines, endLine } = step;
    const written = replyLines(reply.ok, sent, reply.screen).join(lineEnd) + lineEnd;
    const [verdictLine, ...others] = replyFileLines;
    for (const number of others) lines[number - 1] = "";
    if (verdictLine) {
      const comment = lines[verdictLine - 1]!.trim().replace(/^\w+/, "");
      lines[verdictLine - 1] = written.replace(/^\w+/, (verdict) => verdict + comment);
    } else lines[endLine - 1] += (LINE_END.test(lines[endLine - 1]!) ? "" : lineEnd) + written;
  }
  return lines.join("");
}
