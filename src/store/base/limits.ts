export const MIB = 1024 * 1024;

export const MAX_RECORD_LENGTH = 32_767;
export const MAX_TRANSACTION_OPERATIONS = 1000;
export const MAX_PAGE_RECORDS = 1000;
export const MAX_CURSORS_PER_USER = 1000;
export const CURSOR_IDLE_MS = 15 * 60_000;
/** How long a write waits for another's lock before it is refused. */
export const LOCK_WAIT_MS = 2000;
export const DEFAULT_LEASE_SECONDS = 30;
export const MAX_LEASE_SECONDS = 600;
export const MAX_LEASES_PER_USER = 1000;
export const MAX_LOCKS_PER_USER = 100_000;
export const DEFAULT_POOL_BYTES = 256 * MIB;
/** About this much of a full pool goes to the side tables and objects of its blocks. */
export const POOL_SIDE_SHARE = 1 / 5;
/** A checkpoint starts after this much journal, which bounds what a recovery must replay. */
export const CHECKPOINT_JOURNAL_BYTES = 64 * MIB;
export const JOURNAL_SEGMENT_BYTES = 64 * MIB;
/** The space that is set aside for deletes and revocations on a full disk. */
export const RESERVE_BYTES = 2 * MIB;
/** How long a repetition of a request is recognized. History is never pruned sooner. */
export const RECEIPT_MS = 24 * 60 * 60_000;
export const MAX_RECEIPTS_PER_USER = 100_000;
/** Old history is pruned in spite of a backup that is unread, or unfinished, for this long. */
export const BACKUP_STALL_MS = 60 * 60_000;
export const BACKUP_MAX_MS = 24 * 60 * 60_000;
/** How much of an import is sorted in memory at a time. */
export const SORT_RUN_BYTES = 4 * MIB;
/** How many images have a descriptor at once. Any other is opened again when a block is needed. */
export const MAX_OPEN_IMAGES = 24;
/** A verification lists at most this many problems. */
export const MAX_PROBLEMS = 100;
export const MAX_ALTERNATE_KEYS = 64;
export const MAX_KEY_SEGMENTS = 8;
export const MAX_ALTERNATE_KEY_LENGTH = 240;
export const MIN_VOLUME_BLOCKS = 16;
/** A file's records, and each of its indexes, have at most this many volumes. */
export const MAX_VOLUMES = 65_535;
export const MAX_GENERATIONS = 1000;
export const MAX_JOBS = 1000;
/** The size as JSON of one job, and of all together. Each checkpoint writes them all. */
export const MAX_JOB_BYTES = 256 * 1024;
export const MAX_JOBS_BYTES = 4 * MIB;
/** The catalog knows of this many of the latest runs that they committed. */
export const KNOWN_RUNS = 100;
export const MAX_INDEXES = 32;
export const MAX_RULES = 100;
/** In a `oneOf` rule, or an `in` condition. */
export const MAX_LISTED_VALUES = 1000;
/** A download goes out in pieces of at least this size. */
export const CHUNK_BYTES = 64 * 1024;
