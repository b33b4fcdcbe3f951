/** Runs one command as one audited transaction, whether it came as a screen or as JSON. */
import { type Actor, explain, type Store, StoreError, type StoreErrorCode } from "../store/mod.ts";
import { alignAm424, readAm424 } from "./aims/am424-screen.ts";
import type { FailurePoint, PlacedCommand, ScreenCommand, Verdict } from "./commands/command.ts";
import { declareMessage, notice } from "./commands/messages.ts";
import { type Place, Screen, SCREEN_LINES } from "./commands/screen.ts";
import { Verifications } from "./commands/verifications.ts";
import { alignTschg, readTschg } from "./pcs/tschg-screen.ts";
import { alignTscls, readTscls } from "./pcs/tscls.ts";
import { compatActor, hasFiles, makeFiles } from "./state/files.ts";
import { ReservedFiles } from "./storage/reserved-files.ts";
import { Terminal } from "./storage/terminal.ts";
import { dayOf, toIso } from "./values/dates.ts";

export interface Outcome extends Verdict {
  /** The failure of storage that the message stands for. */
  failure?: StoreError;
}

/** What a terminal is sent back. */
export interface ShownScreen extends Pick<Verdict, "ok" | "messages" | "entry"> {
  /** The line of the entry or investor at fault. */
  entryLine?: number;
  hints?: Hint[];
  screen: string[];
}

/** A line of a refused screen whose fields are out of their columns, and the line as it should be. */
export interface Hint {
  line: number;
  aligned: string;
}

/** What the audit trail says of a command. One that came as JSON has `request` for `screen`. */
export interface ScreenNote {
  command: string;
  terminal: string;
  ok: boolean;
  /** The terminal's day. It is absent if storage failed, and in the entries of format 1. */
  date?: string;
  /** True if storage failed. */
  failed?: true;
  /** True if the reply asks for the command to be sent again, as a confirmation. */
  toVerify?: true;
  /** True if the command is such a confirmation. */
  repeated?: true;
  screen?: string[];
  request?: object;
  reply: string[];
}

/** The status that an I/O message shows: Linux's number for the like failure. */
const FAILURE_STATUSES: Partial<Record<StoreErrorCode, number>> = {
  "io-error": 5,
  "file-full": 27,
  "disk-full": 28,
  "store-stopped": 30,
  "damaged": 74,
};

const SCREENS = new Map([
  ["TSCHG", { read: readTschg, align: alignTschg }],
  ["TSCLS", { read: readTscls, align: alignTscls }],
  ["AM424", { read: readAm424, align: alignAm424 }],
]);

/** The place of the command code and its definer. A fault of the terminal is shown there too. */
const COMMAND_PLACE: Place = { line: 1, columns: [1, 6] };

const UNKNOWN_COMMAND = declareMessage(
  "ANY",
  "UNKNOWN COMMAND CODE. ENTER TSCHG, TSCLS OR AM424 IN LINE 1, COLUMNS 1-5",
  "The screen starts with none of the three. The words are ours.",
  { outsideTable: true },
);

function readUnknown(screen: Screen): ScreenCommand {
  const verdict = (): Verdict => ({
    ok: false,
    messages: [{ ...notice(UNKNOWN_COMMAND), ...COMMAND_PLACE }],
  });
  const show = (): void => screen.setLine(SCREEN_LINES, UNKNOWN_COMMAND.text);
  return {
    name: screen.line(1).slice(0, 6).trim(),
    input: null,
    run: verdict,
    failure: verdict,
    locate: () => undefined,
    show,
  };
}

/** Reads the command on a screen, and erases from the screen what an earlier reply left there. */
export function readCommand(screen: Screen): ScreenCommand {
  return (SCREENS.get(screen.line(1).slice(0, 5))?.read ?? readUnknown)(screen);
}

function hintsFor(lines: string[]): Hint[] | undefined {
  const [start = "", code = "", definer = ""] = /^ *(\w{5})([A-Z]?)/.exec(lines[0]!) ?? [];
  const fields = lines.with(0, lines[0]!.slice(start.length).padStart(lines[0]!.length));
  const hints = SCREENS.get(code)?.align(definer, fields).flatMap((aligned, i) =>
    aligned && aligned !== lines[i] ? [{ line: i + 1, aligned }] : []
  );
  return hints?.length ? hints : undefined;
}

/**
 * Runs the command on a screen, and returns the screen as it comes back. `today` is the day of a
 * terminal that has no date of its own, and is the server's unless given.
 */
export async function transmitScreen(
  store: Store,
  user: Actor,
  terminal: string,
  sent: string | string[],
  today?: string,
): Promise<{ shown: ShownScreen; failure?: StoreError }> {
  const screen = new Screen(sent);
  const typed = screen.usedLines;
  const command = readCommand(screen);
  const unanswered = [...screen.lines];
  let shown: ShownScreen;
  const { failure } = await perform(store, user, { terminal, command, today }, (verdict) => {
    // An earlier verdict may have been shown, and then not have been stored.
    screen.lines = [...unanswered];
    command.show(verdict);
    const { ok, messages, entry } = verdict;
    shown = {
      ok,
      messages,
      entry,
      entryLine: entry === undefined ? undefined : command.lineOfEntry?.(entry),
      hints: ok ? undefined : hintsFor(unanswered),
      screen: screen.padded,
    };
    return { noted: { screen: typed, reply: screen.usedLines }, kept: shown };
  });
  return { shown: shown!, failure };
}

/** Runs a command that came as JSON. `request` is that JSON as it was sent, for the audit trail. */
export function transmitRequest(
  store: Store,
  user: Actor,
  { terminal, verified, ...request }: { terminal: string; verified?: boolean },
  command: PlacedCommand,
): Promise<Outcome> {
  return perform(store, user, { terminal, command, verified }, (verdict) => ({
    noted: { request, reply: verdict.messages.map(({ text }) => text) },
    kept: verdict,
  }));
}

interface Transmission {
  terminal: string;
  command: PlacedCommand;
  verified?: boolean;
  today?: string;
}

/** What is made of a verdict: its part of the audit note, and what a repetition is answered from. */
interface Answer {
  noted: Pick<ScreenNote, "screen" | "request" | "reply">;
  kept: object;
}

/** Gives each message the field that it is about, and that field's place. */
function withPlaces(verdict: Verdict, command: PlacedCommand): Verdict {
  const messages = verdict.messages.map((message) => {
    const field = message.field ?? verdict.field;
    if (field === undefined) return message;
    if (message.line) return { ...message, field };
    const place = field === "terminal" ? COMMAND_PLACE : command.locate(field, verdict);
    return { ...message, field, ...place };
  });
  return { ...verdict, messages };
}

/**
 * Runs a command and audits it. `answer` may be called several times, and last with the verdict
 * that stands.
 */
async function perform(
  store: Store,
  user: Actor,
  { terminal, command, verified = false, today }: Transmission,
  answer: (verdict: Verdict) => Answer,
): Promise<Outcome> {
  const actor = compatActor(user, terminal);
  const verifications = Verifications.of(store);
  const repeated = verifications.take(actor, command);
  const note = (
    { ok }: Verdict,
    more: Partial<ScreenNote>,
  ): { op: string; details: Record<string, unknown> } => ({
    op: "screen",
    details: { command: command.name, terminal, ok, ...more },
  });

  let files: ReservedFiles | undefined;
  let finished: "commit" | "audit" | undefined;
  try {
    if (!hasFiles(store)) await makeFiles(store, actor);
    const verdict = await store.transact(actor, (transaction) => {
      finished = undefined;
      files = new ReservedFiles(transaction);
      const desk = new Terminal(terminal, files, today ?? dayOf(store.now()));
      const verdict = withPlaces(command.run(desk, verified || repeated), command);
      const { noted, kept } = answer(verdict);
      transaction.note(note(verdict, {
        date: toIso(desk.today),
        toVerify: verdict.toVerify || undefined,
        repeated: repeated || undefined,
        ...noted,
      }));
      actor.attempt?.remember(kept);
      finished = transaction.changes.length > 0 ? "commit" : "audit";
      return verdict;
    });
    if (verdict.toVerify) verifications.expect(actor, command);
    return verdict;
  } catch (cause) {
    const failure = explain(cause);
    const status = failure instanceof StoreError && FAILURE_STATUSES[failure.code];
    if (!status) throw failure;
    const point: FailurePoint = finished ?? files?.step ?? "open";
    const verdict = command.failure(point, status);
    store.log(failure.message);
    if (actor.attempt) actor.attempt.failed = true;
    await store.note(actor, note(verdict, { failed: true, ...answer(verdict).noted }));
    return { ...verdict, failure };
  }
}
