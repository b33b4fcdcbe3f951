/** What the package exports: the routines, their return codes and their data areas. */
export { AREA_SIZE, type Bytes, keyArea, readArea, recordArea } from "./area.ts";
export type { ControlBlock } from "./control-block.ts";
export { DamagedBlockError, FileFullError } from "./errors.ts";
export { BEYOND_END, DUPLICATE, type Match, NOT_FOUND, SUCCESS } from "./pointer.ts";
export * from "./routines.ts";
