/** Get and Find: a record or a block at a time (5.2.3), or the rest of the file (5.2.1). */
import type { StoredRecord } from "../../store/mod.ts";
import type { Moment } from "../files/open-file.ts";
import { holdsBlocks } from "../files/vocabulary.ts";
import { CONFUNC, FAC, has, RAC } from "../wire/codes.ts";
import { numberOf } from "../wire/fields.ts";
import { isAbort } from "../wire/messages.ts";
import { refusal } from "../wire/status.ts";
import { imageBlocks, storedBlocks, type VirtualBlocks, withBlocks } from "./blocks.ts";
import type { Channel } from "./channel.ts";
import { existing, findByKey, findByNumberAddress, recordAt, recordsFrom } from "./records.ts";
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
        if (!stream.isRandom && !sent.is("endOfFile")) await get(channel, stream);
      },
    });
  }
}

export async function find(channel: Channel, stream: Stream, key?: Uint8Array): Promise<void> {
  channel.require("get");
  if (stream.inBlockMode) throw refusal("wrongMode");
  stream.current = undefined;
  const record = stream.current = await locate(channel, stream, key, true);
  stream.position = { key: record.key, unread: true };
  channel.succeed(stream.id, record.key);
}

/** Moves by a number of blocks, as far as the file goes, and reports how far that was. */
export async function space(channel: Channel, stream: Stream, blocks: number): Promise<void> {
  if (!stream.inBlockMode && !has(channel.fac, FAC.blocks)) throw refusal("wrongOrganization");
  const from = stream.nextBlock;
  const end = blocks > 0 ? await withBlocks(channel.file, ({ count }) => count + 1) : from;
  stream.nextBlock = Math.max(1, Math.min(from + blocks, Math.max(from, end)));
  channel.succeed(stream.id, undefined, Math.abs(stream.nextBlock - from));
}

async function getRecord(channel: Channel, stream: Stream, key?: Uint8Array): Promise<void> {
  const record = await locate(channel, stream, key, false);
  stream.position = { key: record.key };
  channel.sendData(stream, record.data, channel.recordNumber(record.key, stream.rac === RAC.keyed));
  stream.current = record;
  channel.succeed(stream.id, record.key);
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

/**
 * Finds the record that a Get or a Find asks for. A sequential Find steps over a record that was
 * found before, whereas a Get returns it.
 */
async function locate(
  { file, addresses }: Channel,
  { rac, rop, position }: Stream,
  key: Uint8Array | undefined,
  stepOver: boolean,
): Promise<StoredRecord> {
  if (rac === RAC.keyed) return await file.transact(({ records }) => findByKey(records, rop, key));
  if (rac !== RAC.address) {
    const from = stepOver ? { ...position, unread: false } : position;
    const record = await file.transact(({ records }) => recordAt(records, from));
    if (!record) throw refusal("endOfFile");
    return record;
  }
  const address = key ? numberOf(key) : 0;
  if (file.definition.key === "sequence") {
    return await file.transact(({ records }) => findByNumberAddress(records, address));
  }
  const found = address > 0 && await addresses.keyAt(address);
  if (!found) throw refusal("badAddress");
  return await file.transact(({ records }) => existing(records, found));
}

/** Sends the file as it was at one moment, until its end or until the client stops the transfer. */
async function transfer(channel: Channel, stream: Stream): Promise<void> {
  const { file, link } = channel;
  const image = stream.inBlockMode && !holdsBlocks(file.definition)
    ? await file.image()
    : undefined;
  const moment = image ? undefined : await file.moment(stream.inBlockMode ? "download" : "export");
  const start = (): Step => {
    if (!stream.inBlockMode) return recordSteps(channel, stream, moment!);
    const blocks = image ? imageBlocks(image) : storedBlocks(moment!.records());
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
      const next = link.poll();
      if (next?.type === "complete" || isAbort(next)) return;
    }
  } finally {
    moment?.close();
  }
}

function recordSteps(channel: Channel, stream: Stream, moment: Moment): Step {
  const records = recordsFrom(moment.records(), stream.position);
  return () => {
    const { value: record } = records.next();
    if (!record) throw refusal("endOfFile");
    stream.position = { key: record.key };
    channel.sendData(stream, record.data, channel.recordNumber(record.key));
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
