/** A scenario stands in for the commands that make the state, which the manuals do not cover. */
import { z } from "zod";
import { type Actor, requireRole, type Store } from "../../store/mod.ts";
import { AIMS, MASTER_FILE, PICF } from "../aims/files.ts";
import { Verifications } from "../commands/verifications.ts";
import { CLOSED_DATES, INVESTORS, LINKAGES, PARTNERS, PARTNERSHIPS } from "../pcs/files.ts";
import type { ReservedFiles } from "../storage/reserved-files.ts";
import { dayOf } from "../values/dates.ts";
import { change, STATE_FILES } from "./files.ts";

export const scenarioSchema = z.strictObject({
  reset: z.boolean().optional().describe(
    "First removes all records and counters, but no terminal or table",
  ),
  partnerships: z.array(PARTNERSHIPS.schema).optional().describe("tefra is true unless given"),
  partners: z.array(PARTNERS.schema).optional().describe("tefra is true unless given"),
  linkages: z.array(LINKAGES.schema).optional().describe(
    "Unless given, keyCase is the partnership and loadedOn today",
  ),
  masterFile: z.array(MASTER_FILE.schema).optional().describe("tc150Posted is true unless given"),
  aims: z.array(AIMS.schema.extend({ pcsControlled: z.boolean().optional() })).optional()
    .describe("Unless given, kind is full, createdOn today, and only an F1 record pcsControlled"),
});

export type Scenario = z.infer<typeof scenarioSchema>;
/** How many records each list held. */
export type Loaded = Record<Exclude<keyof Scenario, "reset">, number>;

/** Adds or replaces whole records, all or none. `prepare` runs first in the same transaction. */
export async function loadScenario(
  store: Store,
  actor: Actor,
  scenario: Scenario,
  prepare?: (files: ReservedFiles) => void,
): Promise<Loaded> {
  requireRole(actor, "admin", "load a scenario");
  const { reset, partnerships = [], partners = [], linkages = [], masterFile = [], aims = [] } =
    scenario;
  const today = dayOf(store.now());
  const loaded = {
    partnerships: partnerships.length,
    partners: partners.length,
    linkages: linkages.length,
    masterFile: masterFile.length,
    aims: aims.length,
  };
  await change(store, actor, (files) => {
    prepare?.(files);
    if (reset) STATE_FILES.forEach((file) => files.deleteAll(file));
    for (const json of partnerships) {
      files.put(PARTNERSHIPS, { tefra: true, ...PARTNERSHIPS.fromJson(json) });
    }
    for (const json of partners) files.put(PARTNERS, { tefra: true, ...PARTNERS.fromJson(json) });
    for (const json of linkages) {
      const linkage = LINKAGES.fromJson(json);
      const closed = CLOSED_DATES.includes(linkage.oneYearDate ?? "");
      files.put(LINKAGES, { keyCase: linkage.partnership, loadedOn: today, closed, ...linkage });
      files.put(INVESTORS, linkage);
    }
    for (const json of masterFile) {
      files.put(MASTER_FILE, { tc150Posted: true, ...MASTER_FILE.fromJson(json) });
    }
    for (const json of aims) {
      const picfCode = (json.pcsControlled ?? json.kind === "F1") ? PICF.linked : PICF.none;
      files.put(AIMS, { kind: "full", createdOn: today, picfCode, ...AIMS.fromJson(json) });
    }
    return loaded;
  });
  if (reset) Verifications.of(store).clear();
  return loaded;
}
