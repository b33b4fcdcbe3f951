/** Two files side by side. Each is read once from a snapshot, so their writers go on. */
import { Buffer } from "node:buffer";
import { compareKeys, MAX_KEY_LENGTH } from "../../ksam/mod.ts";
import { joinBytes } from "../../layout/mod.ts";
import type { Actor } from "../access/users.ts";
import { explain } from "../base/errors.ts";
import { Pacer } from "../base/pacer.ts";
import { Sorter } from "../build/sorter.ts";
import type { Snapshot } from "../catalog/snapshot.ts";
import type { Store } from "../core/store.ts";
import { scanRange } from "../image/range.ts";
import type { Encoding } from "../schema/encoding.ts";
import type { StoredRecord } from "../schema/record.ts";
import type { RecordJson } from "../schema/record-json.ts";
import { RecordView } from "../schema/record-view.ts";
import { type KeyMatch, keyMatchOf } from "./key-match.ts";
import { type FieldDifference, type RecordMatch, recordMatchOf } from "./record-match.ts";

/** `added` is here and not there. */
export interface Tally {
  same: number;
  changed: number;
  added: number;
  removed: number;
}

export interface RecordDifference extends Pick<RecordJson, "key" | "encoding"> {
  kind: Exclude<keyof Tally, "same">;
  fields: FieldDifference[];
}

/** Where a page starts: at a key of this file, less the differences there that have been shown. */
export interface CompareMark {
  key: Uint8Array;
  shown: number;
  /** The first page's counts. With them a later page reads no further than its own end. */
  tally: Tally;
}

export interface CompareRequest {
  with: string;
  ignore?: string[];
  limit: number;
  maxBytes: number;
  encoding?: Encoding;
  from?: CompareMark;
}

export interface Comparison extends Tally, Pick<RecordMatch, "unmatched"> {
  differences: RecordDifference[];
  next?: CompareMark;
}

/** A record of the other file. If it was sorted, `key` is this file's, and `ownKey` its own. */
interface Other extends StoredRecord {
  ownKey?: Uint8Array;
}

/** The other file's records whose keys could not be keys here sort under this, and match nothing. */
const NO_KEY = new Uint8Array();

export async function compareFiles(
  store: Store,
  actor: Actor,
  name: string,
  request: CompareRequest,
): Promise<Comparison> {
  const opened: { close(): void }[] = [];
  const closing = <Item extends { close(): void }>(item: Item): Item => (opened.push(item), item);
  const { signal } = store.pacer();
  const pacer = new Pacer(actor.signal ? AbortSignal.any([signal!, actor.signal]) : signal);
  try {
    const here = closing(await store.snapshot(actor, name));
    const there = closing(await store.snapshot(actor, request.with));
    const keyMatch = keyMatchOf(here.definition, there.definition);
    const page = new Page(here, there, request);
    const start = request.from?.key;
    const others = keyMatch
      ? await sortedAsHere(new Sorter(closing(store.openScratch())), there, keyMatch, start, pacer)
      : recordsFrom(there, start);
    return await page.fill(recordsFrom(here, start), others, pacer);
  } finally {
    for (const each of opened) each.close();
  }
}

function* recordsFrom(snapshot: Snapshot, from?: Uint8Array): Generator<StoredRecord> {
  try {
    if (!from?.length) return yield* snapshot.records();
    for (const pointer of scanRange(snapshot.records(), { from, reverse: false })) {
      yield pointer.read();
    }
  } catch (error) {
    throw explain(error, snapshot.definition.name);
  }
}

/** Keys sort differently in another code page or layout, so the other file is sorted anew. */
async function sortedAsHere(
  sorter: Sorter,
  there: Snapshot,
  keyMatch: KeyMatch,
  from: Uint8Array | undefined,
  pacer: Pacer,
): Promise<Iterator<Other>> {
  let place = 0;
  for (const record of recordsFrom(there)) {
    const match = keyMatch(record.key);
    const key = match && match.length <= MAX_KEY_LENGTH ? match : NO_KEY;
    if (!from || compareKeys(key, from) >= 0) {
      const data = joinBytes([Uint8Array.of(record.key.length), record.key, record.data]);
      sorter.add({ key, data, place });
    }
    if (++place % 64 === 0 && pacer.due) await pacer.pause();
  }
  return sorter.sorted().map(({ key, data }) => {
    const end = 1 + data[0]!;
    return { key, ownKey: data.subarray(1, end), data: data.subarray(end) };
  });
}

class Page {
  readonly #request: CompareRequest;
  readonly #match: RecordMatch;
  readonly #views: [here: RecordView, there: RecordView];
  readonly #tally: Tally = { same: 0, changed: 0, added: 0, removed: 0 };
  readonly #differences: RecordDifference[] = [];
  #sizeBytes = 0;
  /** The key of the last difference, and how many differences have had that key. */
  #last: Omit<CompareMark, "tally"> = { key: NO_KEY, shown: 0 };
  #next: Omit<CompareMark, "tally"> | undefined;

  constructor(here: Snapshot, there: Snapshot, request: CompareRequest) {
    const { ignore = [], encoding } = this.#request = request;
    this.#match = recordMatchOf(here.definition, there.definition, ignore);
    this.#views = [
      new RecordView(here.definition, encoding),
      new RecordView(there.definition, encoding),
    ];
  }

  async fill(
    own: Iterator<StoredRecord>,
    others: Iterator<Other>,
    pacer: Pacer,
  ): Promise<Comparison> {
    const { from } = this.#request;
    const { trustsBytes, unmatched } = this.#match;
    let here: StoredRecord | undefined = own.next().value;
    let there: Other | undefined = others.next().value;
    for (let count = 1; (here || there) && !(from && this.#next); count++) {
      const order = !there
        ? -1
        : !here || there.key.length === 0
        ? 1
        : compareKeys(here.key, there.key);
      if (order < 0) this.#add("added", here, undefined);
      else if (order > 0) this.#add("removed", undefined, there);
      else if (trustsBytes && Buffer.compare(here!.data, there!.data) === 0) this.#tally.same++;
      else {
        const fields = this.#match.differences(here!.data, there!.data);
        if (fields.length === 0) this.#tally.same++;
        else this.#add("changed", here, there, fields);
      }
      if (order <= 0) here = own.next().value;
      if (order >= 0) there = others.next().value;
      if (count % 16 === 0 && pacer.due) await pacer.pause();
    }
    const tally = from?.tally ?? this.#tally;
    const next = this.#next && { ...this.#next, tally };
    return { ...tally, differences: this.#differences, unmatched, next };
  }

  #add(
    kind: RecordDifference["kind"],
    here: StoredRecord | undefined,
    there: Other | undefined,
    fields?: FieldDifference[],
  ): void {
    this.#tally[kind]++;
    if (this.#next) return;
    const { from, limit, maxBytes } = this.#request;
    const { key } = (here ?? there)!;
    const shown = compareKeys(key, this.#last.key) === 0 ? this.#last.shown : 0;
    this.#last = { key, shown: shown + 1 };
    if (from && shown < from.shown && compareKeys(key, from.key) === 0) return;

    const difference = {
      ...here ? this.#views[0].show(key) : this.#views[1].show(there!.ownKey ?? key),
      kind,
      fields: fields ?? this.#match.differences(here?.data, there?.data),
    };
    this.#sizeBytes += Buffer.byteLength(JSON.stringify(difference)) + 1;
    const count = this.#differences.length;
    if (count === limit || (count > 0 && this.#sizeBytes > maxBytes)) this.#next = { key, shown };
    else this.#differences.push(difference);
  }
}
