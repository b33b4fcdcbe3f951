/** Giving a file another layout, code page or key, with all its records or not at all. */
import { type Actor, requireRole } from "../access/users.ts";
import { explain, StoreError } from "../base/errors.ts";
import { MAX_PROBLEMS } from "../base/limits.ts";
import { buildContent } from "../build/content.ts";
import { Staging } from "../build/staging.ts";
import type { Snapshot } from "../catalog/snapshot.ts";
import type { Store } from "../core/store.ts";
import type { FileContent } from "../journal/events.ts";
import type { FileOptions } from "../ops/file-options.ts";
import { restage } from "../ops/restructure.ts";
import { Training } from "../schema/compression.ts";
import type { Definition } from "../schema/definition.ts";
import type { StoredRecord } from "../schema/record.ts";
import type { RecordJson } from "../schema/record-json.ts";
import { RecordView } from "../schema/record-view.ts";
import { Conversion } from "./conversion.ts";
import { redefined, type Redefinition, type RuleCheck } from "./new-definition.ts";

const SHOWN_RECORDS = 10;

export interface RedefineOptions extends FileOptions {
  checkRule?: RuleCheck;
}

/** What a redefinition would do. */
export interface Rehearsal {
  definition: Definition;
  /** The first records, as they would be. */
  records: RecordJson[];
  /** The first faults, and how many there are. Any one of them would refuse the redefinition. */
  faults: (Partial<Pick<RecordJson, "key" | "encoding">> & { detail: string })[];
  faultCount: number;
  /** How many records would have a field whose bytes are no value. */
  invalidCount: number;
}

/** Reads go on meanwhile, and writes to the file wait. */
export async function redefineFile(
  store: Store,
  actor: Actor,
  name: string,
  asked: Redefinition,
  { precondition, checkRule }: RedefineOptions = {},
): Promise<void> {
  requireRole(actor, "admin", "redefine a file");
  await store.hold(actor, name, async (file) => {
    store.requireWritable(actor, file.name);
    precondition?.(file);
    const target = redefined(file, asked, checkRule);
    await restage(store, actor, file, async (staging, old) => {
      const conversion = new Conversion(store, old, target, asked.convert, (fault) => {
        throw fault;
      });
      const content = await stage(staging, old, target.definition, conversion);
      // Rules can be set, and the files that they name renamed, while the file is held.
      return () => {
        const { rules } = redefined(file, asked, checkRule);
        return { op: "redefine", file: { ...content, rules }, convert: asked.convert };
      };
    });
  });
}

/** Does all the work of a redefinition on a snapshot, and then throws the result away. */
export async function rehearseRedefinition(
  store: Store,
  actor: Actor,
  name: string,
  asked: Redefinition,
  { precondition, checkRule }: RedefineOptions = {},
): Promise<Rehearsal> {
  requireRole(actor, "admin", "redefine a file");
  const { rules } = store.file(actor, name);
  precondition?.(store.file(actor, name));
  const old = await store.snapshot(actor, name);
  let staging: Staging | undefined;
  try {
    const target = redefined({ definition: old.definition, rules }, asked, checkRule);
    const { definition } = target;
    const view = new RecordView(definition);
    const seen: Rehearsal = { definition, records: [], faults: [], faultCount: 0, invalidCount: 0 };
    const note = ({ message: detail, facts: { key, encoding } }: StoreError): void => {
      if (++seen.faultCount <= MAX_PROBLEMS) seen.faults.push({ key, encoding, detail });
    };
    staging = new Staging(store);
    const conversion = new Conversion(store, old, target, asked.convert, note);
    await stage(staging, old, definition, conversion, ({ key, data }) => {
      if (seen.records.length < SHOWN_RECORDS) seen.records.push(view.show(key, data));
      if (view.layout?.hasInvalid(data)) seen.invalidCount++;
    }).catch((error) => error?.code === "invalid-conversion" ? note(error) : Promise.reject(error));
    return seen;
  } catch (error) {
    throw explain(error, old.definition.name);
  } finally {
    staging?.close(false);
    old.close();
  }
}

/** Builds the new images, and closes the conversion. */
async function stage(
  staging: Staging,
  old: Snapshot,
  untrained: Definition,
  conversion: Conversion,
  visit?: (record: StoredRecord) => void,
): Promise<FileContent> {
  try {
    const training = untrained.compression ? new Training(untrained) : undefined;
    await conversion.read((record) => {
      training?.add(record.data);
      visit?.(record);
    });
    const definition = await training?.finish(staging.store.pacer()) ?? untrained;
    return await buildContent(staging, old.fileId, definition, conversion.sorted(), { old });
  } catch (error) {
    if (!(error instanceof StoreError && error.code === "duplicate-key")) throw error;
    const { alternateKey } = error.facts;
    throw new StoreError("invalid-conversion", error.message, { alternateKey });
  } finally {
    conversion.close();
  }
}
