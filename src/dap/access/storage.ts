/** Put, Update, Delete and Truncate (5.2.2, 5.2.4, 5.2.13, 5.2.17 and 5.2.19). */
import { MAX_TRANSACTION_OPERATIONS, scanRange } from "../../store/mod.ts";
import { holdsBlocks, organizationOf } from "../files/vocabulary.ts";
import { has, RAC, ROP } from "../wire/codes.ts";
import { BATCH_BYTES, BATCH_PAUSE_MS } from "../wire/limits.ts";
import type { Message } from "../wire/messages.ts";
import { Refusal, refusal, type Warning } from "../wire/status.ts";
import { needsPieces, putBlocks } from "./blocks.ts";
import type { Channel } from "./channel.ts";
import { checkRecord, putRecord, recordAt, unchanged, updateRecord } from "./records.ts";
import type { Item, Stream } from "./stream.ts";

export function beginPut(channel: Channel, stream: Stream, key?: Uint8Array): void {
  channel.require("put");
  if (stream.rac === RAC.address) throw refusal("wrongMode");
  if (stream.inBlockMode) channel.file.takeBlocks();
  stream.expects = "put";
  stream.putKey = key;
}

export function beginUpdate(channel: Channel, stream: Stream): void {
  channel.require("update");
  if (stream.inBlockMode) throw refusal("wrongMode");
  if (!stream.current) throw refusal("noCurrentRecord");
  stream.expects = "update";
}

export function hasRoom({ unstored, unstoredBytes }: Stream): boolean {
  return unstored.length < MAX_TRANSACTION_OPERATIONS && unstoredBytes < BATCH_BYTES;
}

export function itemOf({ filedata, recnum }: Message<"data">): Item {
  return { data: filedata, recnum };
}

/** Takes the record of a Put. In a file transfer it takes those that follow too, to share a sync. */
export async function put(channel: Channel, stream: Stream, first: Item): Promise<void> {
  const { link } = channel;
  const add = (item: Item): void => {
    item.key = stream.putKey;
    stream.unstored.push(item);
    stream.unstoredBytes += item.data.length;
    stream.putKey = undefined;
  };
  add(first);
  if (stream.recovery?.suspends) return;
  while (stream.inTransfer && hasRoom(stream)) {
    const next = link.poll() ?? await link.peek(false, BATCH_PAUSE_MS);
    if (next?.type !== "data" || (next.stream ?? 0) !== stream.id) break;
    link.take();
    channel.count(next.filedata);
    add(itemOf(next));
  }
  await storeWaiting(channel, stream);
}

export async function update(channel: Channel, stream: Stream, data: Uint8Array): Promise<void> {
  const { key, warning } = await channel.file.transact((changes) =>
    updateRecord(changes, stream, data)
  );
  stream.current = { key, data };
  channel.succeed(stream.id, key, warning);
}

export async function deleteCurrent(channel: Channel, stream: Stream): Promise<void> {
  const { definition } = channel.file;
  channel.require("delete");
  // A file of record numbers that was never called sequential may be taken as relative.
  const sequential = definition.key === "sequence" &&
    definition.attributes?.organization === "sequential";
  if (sequential || holdsBlocks(definition)) throw refusal("wrongOrganization");
  const key = await channel.file.transact((changes) => {
    const { key } = unchanged(changes.records, stream);
    changes.delete(key);
    return key;
  });
  stream.current = undefined;
  channel.locks.forget(key);
  channel.succeed(stream.id, key);
}

export async function truncate(channel: Channel, stream: Stream): Promise<void> {
  const { file } = channel;
  channel.require("truncate");
  if (!isSequential(channel)) throw refusal("wrongOrganization");
  const { key } = await file.transact(({ records }) => unchanged(records, stream));
  await deleteFrom(channel, stream, key);
  channel.succeed(stream.id);
}

/** Stores the unstored records in order, and stops at one that is refused or warned of. */
async function storeWaiting(channel: Channel, stream: Stream): Promise<void> {
  let most = stream.inTransfer ? Infinity : 1;
  while (stream.unstored.length > 0) {
    const items = stream.unstored.slice(0, most);
    try {
      if (!await store(channel, stream, items)) continue;
      const resume = (): Promise<void> => storeWaiting(channel, stream);
      const pipelined = isPipelined(channel, stream);
      stream.recovery = { tryAgain: resume, skip: resume, suspends: true, warns: true, pipelined };
      return;
    } catch (error) {
      // The whole transaction is undone. One at a time, the records that fit are found.
      if (!(error instanceof Refusal) && items.length > 1) {
        most = 1;
        continue;
      }
      const tryAgain = (): Promise<void> => storeWaiting(channel, stream);
      const skip = (): Promise<void> => (stream.dropUnstored(1), tryAgain());
      const pipelined = isPipelined(channel, stream);
      return void channel.fail(stream, error, { tryAgain, skip, suspends: true, pipelined });
    }
  }
}

function isPipelined({ link }: Channel, stream: Stream): boolean {
  return stream.inTransfer || link.poll() !== undefined;
}

/**
 * Stores records in one transaction. If one is refused, those before it are kept. It also stops
 * after one that the client is warned of, and then returns true.
 */
async function store(channel: Channel, stream: Stream, items: Item[]): Promise<boolean> {
  const { file } = channel;
  if (stream.inBlockMode) file.takeBlocks();
  if (truncatesFirst(channel, stream) && !items[0]!.fault) {
    channel.require("truncate");
    checkRecord(file.definition, items[0]!.data);
    const next = await file.transact(({ records }) => recordAt(records, stream.position));
    if (next) await deleteFrom(channel, stream, next.key);
  }
  const inPieces = stream.inTransfer && needsPieces(channel.link.bufferBytes);
  const { count, key, refused, warning, ...place } = await file.transact((changes) => {
    let { position, nextBlock } = stream;
    let count = 0;
    let key: Uint8Array | undefined;
    let refused: Refusal | undefined;
    let warning: Warning | undefined;
    try {
      for (const item of items) {
        if (item.fault) throw item.fault;
        if (stream.inBlockMode) {
          nextBlock = putBlocks(changes, stream.rop, nextBlock, item, inPieces);
        } else ({ key, position, warning } = putRecord(changes, stream, position, item));
        count++;
        if (warning && channel.takesWarnings) break;
      }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refused = error;
    }
    if (key) channel.locks.take(changes, stream, key);
    return { count, key, refused, warning, position, nextBlock };
  });
  Object.assign(stream, place, { current: undefined });
  stream.dropUnstored(count);
  if (refused) throw refused;
  const warns = warning !== undefined && channel.takesWarnings;
  if (warns || !stream.inTransfer) channel.succeed(stream.id, key, warning);
  return warns;
}

/**
 * Truncates a file. It deletes from the end backward, so that a crash part way leaves a file that
 * is too long, but has no hole.
 */
async function deleteFrom({ file, link }: Channel, stream: Stream, to: Uint8Array): Promise<void> {
  for (let more = true; more; await link.pace()) {
    more = await file.transact((changes) => {
      const keys: Uint8Array[] = [];
      let sizeBytes = 0;
      for (const pointer of scanRange(changes.records, { to, reverse: true })) {
        const { key, data } = pointer.read();
        sizeBytes += data.length;
        if (keys.push(key) === MAX_TRANSACTION_OPERATIONS || sizeBytes > BATCH_BYTES) break;
      }
      for (const key of keys) changes.delete(key);
      return keys.length > 0;
    });
  }
  stream.current = undefined;
  stream.position = { atEnd: true };
}

function isSequential({ file: { definition } }: Channel): boolean {
  return organizationOf(definition) === "sequential" && !holdsBlocks(definition);
}

function truncatesFirst(channel: Channel, { rop, isRandom }: Stream): boolean {
  return has(rop, ROP.truncate) && !has(rop, ROP.toEnd) && !isRandom && isSequential(channel);
}
