/** Defining a terminal, and reading it with its counters. */
import { z } from "zod";
import { type Actor, requireRole, type Store } from "../../store/mod.ts";
import { campusSchema, dateSchema, digitsSchema } from "../storage/fields.ts";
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

type Settings = z.infer<typeof terminalSchema>;

export interface TerminalInfo extends Settings {
  id: string;
  counters: { tschg: number; am424: number };
}

/** Replaces a terminal's definition, and keeps its counters. */
export function putTerminal(
  store: Store,
  actor: Actor,
  id: string,
  { pbcs = [], ...settings }: Settings,
): Promise<TerminalInfo> {
  requireRole(actor, "admin", "define a terminal");
  return change(store, actor, (files) => {
    files.put(TERMINALS, { ...TERMINALS.fromJson(settings), id, pbcs: pbcs.join(" ") });
    return describe(id, files);
  });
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
    ...defined && TERMINALS.toJson(defined),
    pbcs: defined?.pbcs ? defined.pbcs.split(" ") : undefined,
    counters: { tschg: Number(counters?.tschg ?? 0), am424: Number(counters?.am424 ?? 0) },
  };
}
