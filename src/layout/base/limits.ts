/** The limits of a layout. Each bounds the time or memory that one copybook can take. */

/** The most bytes that a copybook and its members may have together. */
export const MAX_COPYBOOK_BYTES = 256 * 1024;
/** The most words that a copybook may have once its members are copied in. */
export const MAX_WORDS = 300_000;
/** How deep members, types, constants and parentheses may nest. */
export const MAX_NESTING = 64;
export const MAX_ITEMS = 50_000;
/** The most values in one record. Views multiply them without adding to its bytes. */
export const MAX_VALUES = 100_000;
export const MAX_LAYOUT_BYTES = 1024 * 1024;
/** The most bytes that the fields of all views may add up to, each of which a read decodes. */
export const MAX_VIEWED_BYTES = 32 * MAX_LAYOUT_BYTES;
/** A table with no upper bound has the entries that fit in this, which is a keyed file's record. */
export const UNBOUNDED_BYTES = 32_767;
export const MAX_DIGITS = 38;
/** The most characters in a written number, or in a numeric picture. */
export const MAX_NUMBER_LENGTH = 128;
