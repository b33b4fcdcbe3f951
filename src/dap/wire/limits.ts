import { MIB } from "../../store/mod.ts";

const KIB = 1024;

/** Our largest BUFSIZ. It is not 0, for unlimited, as some clients take that literally. */
export const MAX_BUFFER_BYTES = 65_535;
/** The least BUFSIZ of a client: below it, even the Attributes message of a file might not fit. */
export const MIN_BUFFER_BYTES = 64;
/** A longer buffer ends the link. Clients do overstep the agreed size by a header or so. */
export const MAX_RECEIVED_BYTES = 128 * KIB;
export const MAX_INTERRUPT_BYTES = 16;
export const MAX_WAITING_INTERRUPTS = 1000;
/** The most Allocation messages before one request. An AID is a byte, so more could only repeat. */
export const MAX_AREAS = 256;
export const MAX_LINKS_PER_USER = 256;
/** The most characters of a caller's NODE::USER that the audit trail shows. */
export const MAX_ORIGIN_LENGTH = 80;
export const LINK_IDLE_SECONDS = 15 * 60;

/** A sender pauses while this much is still on its way out. */
export const MAX_UNSENT_BYTES = 256 * KIB;
/** Input that waits for its turn is kept in memory up to this size, and beyond it on disk. */
export const INBOX_MEMORY_BYTES = 256 * KIB;
/** How far input may run ahead, by role: a reader has no file to send. */
export const MAX_INBOX_BYTES = { reader: 16 * MIB, writer: 4096 * MIB, admin: 4096 * MIB };

/** Records that come in a file transfer are stored together, up to this size or this pause. */
export const BATCH_BYTES = MIB;
export const BATCH_PAUSE_MS = 100;
/** How long we wait for a Continue Transfer that may be on its way, or may never be sent. */
export const CONTINUE_GRACE_MS = 1000;

export const BLOCK_BYTES = 512;
/** The most that a Data message adds to a block: TYPE, FLAGS, STREAMID and a block's RECNUM. */
export const MAX_BLOCK_HEADER_BYTES = 7;
/**
 * The highest block number that can be written. No file has room for more, and it bounds a hole.
 */
export const MAX_BLOCK_NUMBER = 4 * MIB;
/** A new file above this size gets the largest blocks, as it might not fit in the usual ones. */
export const LARGE_FILE_BYTES = 256 * MIB;
/** How many record addresses an open file can look up without a search. */
export const REMEMBERED_ADDRESSES = 10_000;
