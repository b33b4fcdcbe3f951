import { explain, numberOfKey } from "../../store/mod.ts";
import type { OpenFile } from "../files/open-file.ts";
import { organizationOf } from "../files/vocabulary.ts";
import type { Link } from "../link/link.ts";
import { extendChecksum, INITIAL_CHECKSUM } from "../wire/checksum.ts";
import { ACCOPT, FAC, has, SYSCAP } from "../wire/codes.ts";
import { bytesOf } from "../wire/fields.ts";
import { MACCODE, type Refusal, refusal, successCode, type Warning } from "../wire/status.ts";
import { Addresses } from "./addresses.ts";
import { piecesOf } from "./blocks.ts";
import { RecordLocks } from "./locks.ts";
import type { Recovery, Stream } from "./stream.ts";

/**
 * What the streams of one access share: the file, what may be done to it, and the link to reply on.
 */
export class Channel {
  readonly addresses: Addresses;
  readonly locks: RecordLocks;
  /** The running checksum of the data in both directions, if the Access message asked for one. */
  checksum: number | undefined;
  /** The error that has ended the access. Only Access Complete can follow it. */
  fatal: Refusal | undefined;

  constructor(
    readonly link: Link,
    readonly file: OpenFile,
    readonly fac: bigint,
    readonly accopt?: bigint,
  ) {
    this.addresses = new Addresses(file, () => link.pace());
    this.locks = new RecordLocks(file, this.addresses);
    if (has(accopt, ACCOPT.checksum)) this.checksum = INITIAL_CHECKSUM;
  }

  get takesWarnings(): boolean {
    return has(this.link.peer?.syscap, SYSCAP.warnings);
  }

  /** Refuses an operation that the Access message did not ask for. */
  require(operation: "put" | "get" | "delete" | "update" | "truncate"): void {
    // To change a record one must first get it.
    const enough = operation === "get"
      ? FAC.get | FAC.delete | FAC.update | FAC.truncate
      : FAC[operation];
    if (!has(this.fac, enough)) throw refusal("notAskedFor");
  }

  count(filedata: Uint8Array): void {
    if (this.checksum !== undefined) this.checksum = extendChecksum(this.checksum, filedata);
  }

  sendData({ id }: Stream, filedata: Uint8Array, recnum?: number): void {
    this.link.send({ type: "data", stream: id, recnum, filedata });
    this.count(filedata);
  }

  /** Sends a block of a file transfer, in pieces if no buffer holds it. */
  sendBlock(stream: Stream, block: Uint8Array, number: number): void {
    // TYPE, FLAGS and the count of RECNUM are a byte each.
    const headerBytes = 3 + Number(stream.id > 0) + bytesOf(number, 1).length;
    for (const [index, piece] of piecesOf(block, this.link.bufferBytes - headerBytes).entries()) {
      this.sendData(stream, piece, index === 0 ? number : undefined);
    }
  }

  /**
   * The RECNUM to send with a record. A relative file has record numbers, and so has a sequential
   * one that is accessed at random.
   */
  recordNumber(key: Uint8Array, random = false): number | undefined {
    const { definition } = this.file;
    const shown = definition.key === "sequence" &&
      (random || organizationOf(definition) === "relative");
    return shown ? numberOfKey(key) : undefined;
  }

  /**
   * Reports success, with the address of the record that it concerns. A warning goes only to a
   * client that takes warnings.
   */
  succeed(
    stream: number | undefined,
    key?: Uint8Array,
    warning?: Warning,
    recnum = key && this.recordNumber(key),
  ): void {
    this.link.send({
      type: "status",
      stream,
      stscode: successCode(this.takesWarnings ? warning : undefined),
      rfa: key && this.addresses.of(key),
      recnum,
    });
  }

  /** Reports an error, and keeps what Continue Transfer may do about it. */
  fail(stream: Stream, error: unknown, recovery: Recovery = {}): Refusal {
    const cause = explain(error, this.file.definition.name);
    const sent = this.link.refuse(cause, MACCODE.transfer, stream.id);
    if (sent.isIoError && !has(this.accopt, ACCOPT.nonFatal)) this.fatal = sent;
    stream.recovery = this.fatal ? {} : recovery;
    // The end of a file makes nothing invalid, and records behind a bad one wait for their turn.
    if (!sent.is("endOfFile") && !recovery.suspends) {
      for (const message of this.link.dropRestOfBuffer()) {
        if (message.type === "data") this.count(message.filedata);
      }
    }
    return sent;
  }
}
