/** Get and Find: a record or a block at a time (5.2.3), or the rest of the file (5.2.1). */
import { numberOfKey, type StoredRecord } from "../../store/mod.ts";
import { givesRecords } from "../files/modes.ts";
import type { Changes, Moment } from "../files/open-file.ts";
import { holdsBlocks } from "../files/vocabulary.ts";
import { CONFUNC, FAC, has, RAC } from "../wire/codes.ts";
import { numberOf } from "../wire/fields.ts";
import { BLOCK_BYTES } from "../wire/limits.ts";
import { isAbort } from "../wire/messages.ts";
import { refusal, type Warning } from "../wire/status.ts";
import { imageBlocks, sourceOf, storedBlocks, type VirtualBlocks, withBlocks } from "./blocks.ts";
import type { Channel } from "./channel.ts";
import {
  existing,
  findByKey,
  findByNumberAddress,
  type Located,
  positionOf,
  recordAt,
  recordsFrom,
} from "./records.ts";
import type { Stream } from "./stream.ts";

/**
 * A transfer checks for a message from the client after this many bytes. A smaller file is always
 * sent whole.
 */
const SLICE_BYTES = 32 * 1024;
/** The bytes counted for each message's header, so that empty records fill a slice too. */
const MESSAGE_BYTES = 8;

/** Sends the next record or block, having moved past it, and returns its size. */
type Step = () => number;

export async function get(channel: Channel, stream: Stream, key?: Uint8Array): Promise<void> {
  channel.require("get");
  stream.current = undefined;
  if (!stream.inBlockMode) requireRecords(channel);
  if (stream.inBlockMode) stream.nextBlock = key && numberOf(key) || stream.nextBlock;
  if (stream.inTransfer) return await transfer(channel, stream);

  const undo = mark(stream);
  try {
    await (stream.inBlockMode ? getBlock(channel, stream) : getRecord(channel, stream, key));
  } catch (error) {
    const sent = channel.fail(stream, error, {
      tryAgain: () => (undo(), get(channel, stream, key)),
      // Skipping is for sequential retrieval alone, and there is nothing beyond the end.
      skip: async () => {
        if (stream.isRandom || sent.is("endOfFile")) return;
        if (sent.is("recordLocked")) await stepOver(channel, stream);
        await get(channel, stream);
      },
    });
  }
}

export async function find(channel: Channel, stream: Stream, key?: Uint8Array): Promise<void> {
  channel.require("get");
  if (stream.inBlockMode) throw refusal("wrongMode");
  stream.current = undefined;
  requireRecords(channel);
  const { record, warning } = await locate(channel, stream, key, true);
  stream.current = record;
  stream.position = { ...record.position, unread: true };
  channel.succeed(stream.id, record.key, warning);
}

/** Moves by a number of blocks, as far as the file goes, and reports how far that was. */
export async function space(channel: Channel, stream: Stream, blocks: number): Promise<void> {
  if (!stream.inBlockMode && !has(channel.fac, FAC.blocks)) throw refusal("wrongOrganization");
  const from = stream.nextBlock;
  const end = blocks > 0 ? await withBlocks(channel.file, ({ count }) => count + 1) : from;
  stream.nextBlock = Math.max(1, Math.min(from + blocks, Math.max(from, end)));
  channel.succeed(stream.id, undefined, undefined, Math.abs(stream.nextBlock - from));
}

async function getRecord(channel: Channel, stream: Stream, key?: Uint8Array): Promise<void> {
  const { record, warning } = await locate(channel, stream, key, false);
  stream.position = record.position;
  const data = (await dataReader(channel))(record);
  channel.sendData(stream, data, channel.recordNumber(record.key, stream.rac === RAC.keyed));
  stream.current = record;
  channel.succeed(stream.id, record.key, warning);
}

async function getBlock(channel: Channel, stream: Stream): Promise<void> {
  const number = stream.nextBlock;
  const block = await withBlocks(channel.file, (blocks) => {
    if (number > blocks.count) throw refusal("endOfFile");
    stream.nextBlock = number + 1;
    return blocks.read(number);
  });
  channel.sendData(stream, block, number);
  channel.succeed(stream.id);
}

function requireRecords({ file }: Channel): void {
  if (!givesRecords(file.definition)) throw refusal("wrongOrganization");
}

type DataReader = (record: StoredRecord) => Uint8Array;

/** Where blocks pass for records of any length, what lies behind the end-of-file mark is no data. */
async function dataReader({ file }: Channel): Promise<DataReader> {
  const { recordFormat = "fixed" } = file.definition.attributes ?? {};
  if (!holdsBlocks(file.definition) || recordFormat === "fixed") return ({ data }) => data;
  const { block, firstFreeByte } = (await file.facts()).endOfFile;
  return ({ key, data }) =>
    data.subarray(0, Math.max(0, (block - numberOfKey(key)) * BLOCK_BYTES + firstFreeByte));
}

/** Finds the record that a Get or a Find asks for, and locks it if the stream wants that. */
async function locate(
  channel: Channel,
  stream: Stream,
  key: Uint8Array | undefined,
  isFind: boolean,
): Promise<{ record: Located; warning?: Warning }> {
  const atAddress = stream.rac === RAC.address ? await finderOfAddress(channel, key) : undefined;
  return await channel.file.transact((changes) => {
    const record = atAddress?.(changes) ??
      (stream.rac === RAC.keyed ? findByKey(changes, stream, key) : next(changes, stream, isFind));
    const isFree = channel.locks.take(changes, stream, record.key);
    return { record, warning: isFree ? undefined : "readThoughLocked" };
  });
}

/** A sequential Find steps over a record that was found before, whereas a Get returns it. */
function next({ records, recordsBy }: Changes, stream: Stream, isFind: boolean): Located {
  const position = positionOf(records.definition, stream);
  const record = recordAt(
    recordsBy(position.by),
    isFind ? { ...position, unread: false } : position,
  );
  if (!record) throw refusal("endOfFile");
  return record;
}

async function stepOver({ file }: Channel, stream: Stream): Promise<void> {
  stream.position = (await file.transact((changes) => next(changes, stream, false))).position;
}

/** As in RMS, sequential access goes on from an address in the order of the primary key. */
async function finderOfAddress(
  { file, addresses }: Channel,
  rfa: Uint8Array | undefined,
): Promise<(changes: Changes) => Located> {
  const located = (record: StoredRecord): Located => ({ ...record, position: { key: record.key } });
  const address = rfa ? numberOf(rfa) : 0;
  if (file.definition.key === "sequence") {
    return ({ records }) => located(findByNumberAddress(records, address));
  }
  const key = address > 0 && await addresses.keyAt(address);
  if (!key) throw refusal("badAddress");
  return ({ records }) => located(existing(records, key));
}

/** Sends the file as it was at one moment, until its end or until the client stops the transfer. */
async function transfer(channel: Channel, stream: Stream): Promise<void> {
  const { file, link } = channel;
  const image = stream.inBlockMode && sourceOf(file) === "image" ? await file.image() : undefined;
  const dataOf = await dataReader(channel);
  const moment = image ? undefined : await file.moment(stream.inBlockMode ? "download" : "export");
  const start = (): Step => {
    if (!stream.inBlockMode) return recordSteps(channel, stream, moment!, dataOf);
    const blocks = image
      ? imageBlocks(image)
      : storedBlocks(moment!.records(), moment!.recordCount);
    return blockSteps(channel, stream, blocks);
  };
  try {
    for (let step: Step | undefined;;) {
      let undo = mark(stream);
      try {
        step ??= start();
        for (let sentBytes = 0; sentBytes < SLICE_BYTES; undo = mark(stream)) {
          sentBytes += MESSAGE_BYTES + step();
        }
      } catch (error) {
        const sent = channel.fail(stream, error, {
          tryAgain: () => (undo(), get(channel, stream)),
        });
        if (sent.is("endOfFile") || channel.fatal) return;
        // The snapshot is kept for a client that goes on at once.
        const answer = await link.peek(true);
        if (answer?.type !== "continue" || isAbort(answer)) return;
        link.take(true);
        if (answer.confunc === CONFUNC.tryAgain) undo();
        stream.recovery = step = undefined;
      }
      await link.pace();
      const waiting = link.poll();
      if (waiting?.type === "complete" || isAbort(waiting)) return;
    }
  } finally {
    moment?.close();
  }
}

function recordSteps(channel: Channel, stream: Stream, moment: Moment, dataOf: DataReader): Step {
  const position = positionOf(channel.file.definition, stream);
  const records = recordsFrom(moment.records(position.by), position);
  return () => {
    const { value: record } = records.next();
    if (!record) throw refusal("endOfFile");
    stream.position = record.position;
    channel.sendData(stream, dataOf(record), channel.recordNumber(record.key));
    return record.data.length;
  };
}

function blockSteps(channel: Channel, stream: Stream, blocks: VirtualBlocks): Step {
  return () => {
    if (stream.nextBlock > blocks.count) throw refusal("endOfFile");
    const number = stream.nextBlock++;
    const block = blocks.read(number);
    channel.sendBlock(stream, block, number);
    return block.length;
  };
}

/** Returns a function that puts the stream back where it is now. */
function mark(stream: Stream): () => void {
  const { position, nextBlock } = stream;
  return () => Object.assign(stream, { position, nextBlock });
}
