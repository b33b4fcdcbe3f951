/**
 * Writes a sitting as a transcript. What others did to the state between its screens is written as
 * records, so that each screen meets the state that it met on the server.
 */
import { Buffer } from "node:buffer";
import { Pacer } from "../../store/mod.ts";
import { Screen } from "../commands/screen.ts";
import type { CycleNote } from "../state/end-of-day.ts";
import { LIST_NAMES, LISTS } from "../state/lists.ts";
import { tableOf } from "../state/table-admin.ts";
import { bytesOf } from "../storage/record-file.ts";
import { TABLE_NAMES, TABLE_ROWS } from "../storage/tables.ts";
import { readCommand, type ScreenNote } from "../transmit.ts";
import { recordLine, tableLine } from "./edits.ts";
import { parseTranscript } from "./parse.ts";
import { changeOf, noteOf, Records, type Sitting, type TrailEntry } from "./sitting.ts";
import { MAX_TRANSCRIPT_BYTES, replyLines, screenLine, tooLong } from "./steps.ts";

/**
 * The transcript of a sitting. `today` is its date if it has no screens. It throws a TranscriptError
 * if the transcript would be too long to replay.
 */
export async function writeTranscript(
  sitting: Sitting,
  terminal: string,
  today: string,
): Promise<string> {
  const { entries, screens, cut, whole } = sitting;
  const pacer = new Pacer();
  const writer = new Writer(sitting.start);
  writer.lines.push(
    `# A sitting at the terminal ${terminal}.`,
    ...cut ? ["# It may have had earlier screens, which are left out."] : [],
    ...whole ? [] : ["# The state is large, so only the taxpayers on the screens are given."],
  );
  const first = entries.find((entry) => screens.has(entry));
  writer.setDate(first ? noteOf(first).date! : today);

  let from = 0;
  const apply = (to: number, byOthers: boolean): void => {
    for (const entry of entries.slice(from, to)) {
      const { file, key } = changeOf(entry) ?? {};
      if (file && sitting.holds(file, key!)) writer.change(file, key!, entry.after, byOthers);
    }
    from = to;
  };
  for (const [index, entry] of entries.entries()) {
    const start = screens.has(entry) ? startOfScreen(entries, index) : startOfCycle(entries, index);
    if (start === undefined) continue;
    apply(start, true);
    writer.writeChanges();
    if (screens.has(entry)) writer.writeScreen(noteOf(entry));
    else writer.writeCycle(entry.details as unknown as CycleNote);
    apply(index, false);
    if (pacer.due) await pacer.pause();
  }
  apply(entries.length, true);
  writer.writeChanges();

  const text = `${writer.lines.join("\n")}\n`;
  if (Buffer.byteLength(text) > MAX_TRANSCRIPT_BYTES) throw tooLong(writer.lines.length);
  await parseTranscript(text, pacer);
  return text;
}

/** The index of the first change that the screen at `index` made. */
function startOfScreen(entries: TrailEntry[], index: number): number {
  let start = index;
  while (entries[start - 1]?.file && entries[start - 1]!.origin === entries[index]!.origin) start--;
  return start;
}

/**
 * The index of the first change of an end of day, if the entry at `index` ends one. A cycle that ran
 * side by side with other work would not do the same again, and so counts as none.
 */
function startOfCycle(entries: TrailEntry[], index: number): number | undefined {
  const { op, details } = entries[index]!;
  if (op !== "end-of-day") return undefined;
  const { afterSeq } = details as unknown as CycleNote;
  let start = index;
  for (; start > 0 && entries[start - 1]!.seq > afterSeq; start--) {
    if (!entries[start - 1]!.file) return undefined;
  }
  return start;
}

type File = Parameters<Records["get"]>[0];

class Writer {
  readonly lines: string[] = [];
  /** The records that others have changed since the last step, each as the transcript has it. */
  #stale = new Records();
  #date = "";
  /** The last screen, while it waits to be verified. */
  #waiting: string[] | undefined;

  constructor(readonly state: Records) {
    for (const [file, records] of state) {
      for (const key of records.keys()) this.#stale.get(file)!.set(key, undefined);
    }
  }

  setDate(date: string): void {
    if (date !== this.#date) this.#paragraph([`date ${this.#date = date}`]);
  }

  change(file: File, key: string, data: string | undefined, byOthers: boolean): void {
    const [records, stale] = [this.state.get(file)!, this.#stale.get(file)!];
    if (byOthers && !stale.has(key)) stale.set(key, records.get(key));
    records.set(key, data);
  }

  /** Writes the lines that bring the transcript's state up to date. */
  writeChanges(): void {
    const changedKeys = (file: File): string[] =>
      [...this.#stale.get(file)!].filter(([key, old]) => old !== this.state.get(file)!.get(key))
        .map(([key]) => key).sort();

    const tableFile = TABLE_ROWS as unknown as File;
    const tables = new Set(changedKeys(tableFile).map((key) => /[a-z-]+/.exec(key)![0]));
    const rows = tables.size === 0 ? [] : [...this.state.get(tableFile)!.values()].sort()
      .flatMap((data) => data ? [TABLE_ROWS.decode(bytesOf(data))] : []);
    this.#paragraph([
      ...TABLE_NAMES.filter((name) => tables.has(name))
        .map((name) => tableLine(name, tableOf(name, rows))),
      ...LIST_NAMES.flatMap((list) => {
        const { file } = LISTS[list];
        return changedKeys(file).map((key) => {
          const data = this.state.get(file)!.get(key);
          return recordLine(
            list,
            file.decode(bytesOf(data ?? this.#stale.get(file)!.get(key)!)),
            !data,
          );
        });
      }),
    ]);
    this.#stale = new Records();
  }

  writeScreen({ terminal, date, ok, screen = [], reply, toVerify }: ScreenNote): void {
    this.setDate(date!);
    // The server asked twice for one request to be verified, so something had ended the wait.
    if (toVerify && this.#waiting && requestOf(this.#waiting) === requestOf(screen)) {
      this.#paragraph(["forget"]);
    }
    this.#waiting = toVerify && screen;
    // Several blank lines are passed over by giving the next line its number.
    const isInGap = (i: number): boolean =>
      screen[i] === "" && (screen[i - 1] === "" || screen[i + 1] === "");
    const sent = screen.flatMap((text, i) =>
      isInGap(i) ? [] : screenLine(text, isInGap(i - 1) ? i + 1 : undefined)
    );
    this.#paragraph([
      `screen ${terminal}`,
      ...sent.length > 0 ? sent : [screenLine("")],
      ...replyLines(ok, screen, reply),
    ]);
  }

  writeCycle({ date, expires }: CycleNote): void {
    this.setDate(date);
    this.#paragraph([expires ? "end-of-day" : "end-of-day keep-reports"]);
  }

  #paragraph(lines: string[]): void {
    if (lines.length > 0) this.lines.push("");
    for (const line of lines) this.lines.push(line);
  }
}

function requestOf(lines: string[]): string {
  return JSON.stringify(readCommand(new Screen(lines)).input);
}
