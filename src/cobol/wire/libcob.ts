/** The numbers with which compiled programs call libcob. The library passes them on as they are. */

export const OpenMode = { closed: 0, input: 1, output: 2, io: 3, extend: 4, locked: 5 } as const;
export const Organization = { relative: 2, indexed: 3 } as const;
export const Access = { sequential: 1, dynamic: 2, random: 3 } as const;
export const Relation = { eq: 1, lt: 2, le: 3, gt: 4, ge: 5, first: 7, last: 8 } as const;

/** The bits of LOCK MODE. `noOther` stands for SHARING WITH NO OTHER, and for OPEN WITH LOCK. */
export const LockMode = {
  exclusive: 1,
  manual: 2,
  automatic: 4,
  multiple: 8,
  noOther: 16,
} as const;

export const ReadOption = {
  previous: 2,
  lock: 16,
  noLock: 32,
  keptLock: 64,
  wait: 128,
  ignoreLock: 256,
} as const;

export const WRITE_WITH_LOCK = 0x80_0000;
export const CLOSE_WITH_LOCK = 1;
