import { MIB } from "../../../store/mod.ts";

/** A workbook's table of contents is at its end, so the file is held in memory, still packed. */
export const MAX_WORKBOOK_BYTES = 128 * MIB;
/** All of a workbook's parts together, unpacked. A sheet is read as it is unpacked. */
export const MAX_EXPANDED_BYTES = 1024 * MIB;
/** Each part that is kept in memory while a sheet is read, such as the strings that cells share. */
export const MAX_KEPT_PART_BYTES = 128 * MIB;
export const MAX_PARTS = 10_000;

/** These three are Excel's. */
export const MAX_ROWS = 1_048_576;
export const MAX_COLUMNS = 16_384;
export const MAX_CELL_CHARACTERS = 32_767;
