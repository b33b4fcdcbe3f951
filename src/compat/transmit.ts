/** Runs one command as one audited transaction, whether it came as a screen or as JSON. */
import { type Actor, explain, type Store, StoreError, type StoreErrorCode } from "../store/mod.ts";
import { readAm424 } from "./aims/am424-screen.ts";
import type { Command, FailurePoint, ScreenCommand, Verdict } from "./commands/command.ts";
import { declareMessage, notice } from "./commands/messages.ts";
import { Screen, SCREEN_LINES } from "./commands/screen.ts";
import { Verifications } from "./commands/verifications.ts";
import { readTschg } from "./pcs/tschg-screen.ts";
import { readTscls } from "./pcs/tscls.ts";
import { compatActor, hasFiles, makeFiles } from "./state/files.ts";
import { ReservedFiles } from "./storage/reserved-files.ts";
import { Terminal } from "./storage/terminal.ts";

export interface Outcome extends Verdict {
  /** The failure of storage that the message stands for. */
  failure?: StoreError;
}

/** What a terminal is sent back. */
export interface ShownScreen extends Pick<Verdict, "ok" | "messages"> {
  screen: string[];
}

/** The status that an I/O message shows: Linux's number for the like failure. */
const FAILURE_STATUSES: Partial<Record<StoreErrorCode, number>> = {
  "io-error": 5,
  "file-full": 27,
  "disk-full": 28,
  "store-stopped": 30,
  "damaged": 74,
};

const READERS = new Map([["TSCHG", readTschg], ["TSCLS", readTscls], ["AM424", readAm424]]);

const UNKNOWN_COMMAND = declareMessage(
  "ANY",
  "UNKNOWN COMMAND CODE. ENTER TSCHG, TSCLS OR AM424 IN LINE 1, COLUMNS 1-5",
  "The screen starts with none of the three. The words are ours.",
  { outsideTable: true },
);

function readUnknown(screen: Screen): ScreenCommand {
  const verdict = (): Verdict => ({ ok: false, messages: [notice(UNKNOWN_COMMAND)] });
  const show = (): void => screen.setLine(SCREEN_LINES, UNKNOWN_COMMAND.text);
  return {
    name: screen.line(1).slice(0, 6).trim(),
    input: null,
    run: verdict,
    failure: verdict,
    show,
  };
}

/** Runs the command on a screen. Returns the verdict, and the screen as it comes back. */
export async function transmitScreen(
  store: Store,
  user: Actor,
  terminal: string,
  sent: string | string[],
): Promise<{ outcome: Outcome; screen: Screen }> {
  const screen = new Screen(sent);
  const typed = screen.filledLines;
  const command = (READERS.get(screen.line(1).slice(0, 5)) ?? readUnknown)(screen);
  const unanswered = [...screen.lines];
  const outcome = await perform(store, user, terminal, command, false, (verdict) => {
    // An earlier verdict may have been shown, and then not have been stored.
    screen.lines = [...unanswered];
    command.show(verdict);
    return { screen: typed, reply: screen.filledLines };
  }, ({ ok, messages }): ShownScreen => ({ ok, messages, screen: screen.padded }));
  return { outcome, screen };
}

/** Runs a command that came as JSON. `request` is that JSON as it was sent, for the audit trail. */
export function transmitRequest(
  store: Store,
  user: Actor,
  { terminal, verified = false, ...request }: { terminal: string; verified?: boolean },
  command: Command,
): Promise<Outcome> {
  return perform(store, user, terminal, command, verified, ({ messages }) => ({
    request,
    reply: messages.map(({ text }) => text),
  }));
}

/**
 * Runs a command and audits it. `describe` may be called several times, and last with the verdict
 * that stands. `outcomeOf` follows it, and gives what a repetition of the request is answered from.
 */
async function perform(
  store: Store,
  user: Actor,
  terminal: string,
  command: Command,
  verified: boolean,
  describe: (verdict: Verdict) => object,
  outcomeOf = (verdict: Verdict): object => verdict,
): Promise<Outcome> {
  const actor = compatActor(user, terminal);
  const verifications = Verifications.of(store);
  const repeated = verifications.take(actor, command);
  const note = (verdict: Verdict): { op: string; details: Record<string, unknown> } => ({
    op: "screen",
    details: { command: command.name, terminal, ok: verdict.ok, ...describe(verdict) },
  });

  let files: ReservedFiles | undefined;
  let finished: "commit" | "audit" | undefined;
  try {
    if (!hasFiles(store)) await makeFiles(store, actor);
    const verdict = await store.transact(actor, (transaction) => {
      finished = undefined;
      files = new ReservedFiles(transaction);
      const verdict = command.run(
        new Terminal(terminal, files, store.now()),
        verified || repeated,
      );
      transaction.note(note(verdict));
      actor.attempt?.remember(outcomeOf(verdict));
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
    await store.note(actor, note(verdict));
    return { ...verdict, failure };
  }
}
