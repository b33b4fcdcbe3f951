/** Defining, changing and deleting a terminal, and reading it with its counters. */
import { z } from "zod";
import { type Actor, requireRole, type Store } from "../../store/mod.ts";
import { Verifications } from "../commands/verifications.ts";
import { campusSchema, dateSchema, digitsSchema } from "../storage/fields.ts";
import type { RecordOf } from "../storage/record-file.ts";
import type { ReservedFiles } from "../storage/reserved-files.ts";
import {
  COUNTERS,
  MAX_TERMINAL_ID_LENGTH,
  MAX_TERMINAL_PBCS,
  TERMINALS,
} from "../storage/terminal.ts";
import { change, read } from "./files.ts";

const TERMINAL_ID = new RegExp(
  `^[A-Za-z0-9][A-Za-z0-9._@:-]{0,${MAX_TERMINAL_ID_LENGTH - 1}}$`,
);

export const terminalIdSchema = z.string().regex(
  TERMINAL_ID,
  `must be a terminal's id: 1 to ${MAX_TERMINAL_ID_LENGTH} of A-Z a-z 0-9 . _ - @ :, starting with a letter or digit`,
);

export const terminalSchema = z.strictObject({
  type: z.enum(["service-center", "area-office"]).default("service-center"),
  campus: campusSchema.optional().describe("Its service center; TSCLSE needs BSC or OSC"),
  pbcs: z.array(digitsSchema(3)).max(MAX_TERMINAL_PBCS).optional().describe(
    "The PBCs that it serves; all unless given",
  ),
  date: dateSchema.optional().describe("Fixes its today; the server's date unless given"),
});

export type Settings = z.infer<typeof terminalSchema>;

export interface TerminalInfo extends Settings {
  id: string;
  counters: { tschg: number; am424: number };
}

/** A merge patch: a property that is left out stays, and one that is null is removed. */
export const terminalPatchSchema = z.strictObject({
  type: terminalSchema.shape.type.unwrap().nullable().optional(),
  campus: terminalSchema.shape.campus.unwrap().nullable().optional(),
  pbcs: terminalSchema.shape.pbcs.unwrap().nullable().optional(),
  date: terminalSchema.shape.date.unwrap().nullable().optional(),
});

type TerminalRecord = RecordOf<typeof TERMINALS>;

export function terminalRecord(
  id: string,
  { pbcs = [], ...settings }: Partial<Settings>,
): Partial<TerminalRecord> {
  return { type: "service-center", ...TERMINALS.fromJson(settings), id, pbcs: pbcs.join(" ") };
}

export function settingsOf(record: TerminalRecord): Settings & { id: string } {
  const { pbcs: _, ...json } = TERMINALS.toJson(record);
  return { ...json as Settings, id: record.id, ...record.pbcs && { pbcs: record.pbcs.split(" ") } };
}

/** Replaces a terminal's definition, and keeps its counters. */
export function putTerminal(
  store: Store,
  actor: Actor,
  id: string,
  settings: Settings,
): Promise<TerminalInfo> {
  return define(store, actor, id, () => settings);
}

/** Changes some of a terminal's definition, and keeps the rest. */
export function patchTerminal(
  store: Store,
  actor: Actor,
  id: string,
  patch: z.infer<typeof terminalPatchSchema>,
): Promise<TerminalInfo> {
  return define(
    store,
    actor,
    id,
    (old) =>
      Object.fromEntries(Object.entries({ ...old, ...patch }).filter(([, to]) => to !== null)),
  );
}

function define(
  store: Store,
  actor: Actor,
  id: string,
  next: (old: Settings) => Partial<Settings>,
): Promise<TerminalInfo> {
  requireRole(actor, "admin", "define a terminal");
  return change(store, actor, (files) => {
    files.put(TERMINALS, terminalRecord(id, next(describe(id, files))));
    files.transaction.note({ op: "set-terminal", details: { terminal: id } });
    return describe(id, files);
  });
}

/** Removes a terminal's definition and counters, and ends its sitting. */
export async function deleteTerminal(store: Store, actor: Actor, id: string): Promise<void> {
  requireRole(actor, "admin", "delete a terminal");
  await change(store, actor, (files) => {
    for (const file of [TERMINALS, COUNTERS]) files.deleteAll(file, id.padEnd(file.keyWidth));
    files.transaction.note({ op: "delete-terminal", details: { terminal: id } });
    return null;
  });
  Verifications.of(store).clear(id);
}

export async function getTerminal(store: Store, actor: Actor, id: string): Promise<TerminalInfo> {
  return await read(store, actor, (files) => describe(id, files)) ?? describe(id);
}

function describe(id: string, files?: ReservedFiles): TerminalInfo {
  const defined = files?.find(TERMINALS, id);
  const counters = files?.find(COUNTERS, id);
  return {
    id,
    type: "service-center",
    ...defined && settingsOf(defined),
    counters: { tschg: Number(counters?.tschg ?? 0), am424: Number(counters?.am424 ?? 0) },
  };
}
