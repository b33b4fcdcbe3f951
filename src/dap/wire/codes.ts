/** The values and bits of section 3 of the specification, under its field names. */

export function bit(number: number): bigint {
  return 1n << BigInt(number);
}

export function bits(...numbers: number[]): bigint {
  return numbers.reduce((all, number) => all | bit(number), 0n);
}

/** Whether a bit map, which may be absent, has any of the bits of `mask`. */
export function has(map: bigint | undefined, mask: bigint): boolean {
  return map !== undefined && (map & mask) !== 0n;
}

export const SYSCAP = {
  sequentialFiles: bit(1),
  relativeFiles: bit(2),
  singleKeyFiles: bit(4),
  fileTransfer: bit(5),
  byRecordNumber: bit(6),
  byBlockNumber: bit(7),
  byKey: bit(8),
  byAddress: bit(10),
  multiKeyFiles: bit(11),
  modeSwitching: bit(12),
  append: bit(13),
  streams: bit(16),
  blocking: bits(18, 19),
  twoByteLength: bit(20),
  checksum: bit(21),
  keyDefinition: bit(22),
  allocation: bit(23),
  summary: bit(24),
  directory: bit(25),
  dateTime: bit(26),
  protection: bit(27),
  deleteOnClose: bit(31),
  sequentialRecords: bit(33),
  warnings: bit(36),
  rename: bit(37),
  wildcards: bit(38),
  goNoGo: bit(39),
  name: bit(40),
};

export const OSTYPE = { tops20: 8 };
export const DATATYPE = { ascii: bit(0), image: bit(1), ebcdic: bit(2), compressed: bit(3) };
export const ORG = { sequential: 0, relative: 0o20, indexed: 0o40, hashed: 0o60 };
export const FOP = {
  supersede: bit(8),
  temporary: bits(10, 11),
  createIf: bit(16),
  spoolOrSubmit: bits(20, 21),
  deleteOnClose: bit(22),
};

export const ACCFUNC = { open: 1, create: 2, rename: 3, erase: 4, directory: 6 };
/**
 * The highest ACCFUNC in range. Those up to it that are not listed above are for command files, or
 * reserved.
 */
export const LAST_ACCFUNC = 8;
export const ACCOPT = { nonFatal: bit(0), checksum: bit(3), goNoGo: bit(4) };
export const FAC = {
  put: bit(0),
  get: bit(1),
  delete: bit(2),
  update: bit(3),
  truncate: bit(4),
  onlyBlocks: bit(5),
  blocks: bits(5, 6),
};
/** The sharing bits. The first four bits of SHR are those of FAC, and are not repeated here. */
export const SHR = { userInterlocked: bit(5), none: bit(6) };
export const DISPLAY = {
  attributes: bit(0),
  keyDefinition: bit(1),
  allocation: bit(2),
  summary: bit(3),
  dateTime: bit(4),
  protection: bit(5),
  accessControl: bit(7),
  name: bit(8),
};

export const CTLFUNC = {
  get: 1,
  connect: 2,
  update: 3,
  put: 4,
  delete: 5,
  rewind: 6,
  truncate: 7,
  release: 9,
  free: 10,
  flush: 12,
  find: 14,
  extend: 15,
  display: 16,
  spaceForward: 17,
  spaceBackward: 18,
};
export const RAC = { sequential: 0, keyed: 1, address: 2, file: 3, block: 4, blockFile: 5 };
export const ROP = {
  toEnd: bit(0),
  updateIf: bit(2),
  manualLocking: bit(5),
  truncate: bit(6),
  orGreater: bit(9),
  greater: bit(10),
  noLock: bit(11),
  readLocked: bit(12),
  /** The options for a user's hash code, key limits and records that do not exist. */
  reserved: bits(3, 14, 15),
};

export const CONFUNC = { tryAgain: 1, skip: 2, abort: 3, resume: 4 };
export const CMPFUNC = { close: 1, response: 2, purge: 3, endOfStream: 4, skip: 5 };
export const FLG = { duplicates: bit(0), changes: bit(1), null: bit(2) };
export const NAMETYPE = {
  specification: bit(0),
  file: bit(1),
  directory: bit(2),
  volume: bit(3),
  default: bit(4),
  related: bit(5),
};
