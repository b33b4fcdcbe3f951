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
export const MAX_LAYOUT_BYTES = 32_767;
/** Tables that shrink may add up to this, since no record need have them all full. */
export const MAX_SHRINKING_BYTES = 256 * 1024;
export const MAX_DIGITS = 38;
/** The most characters in a written number, or in a numeric picture. */
export const MAX_NUMBER_LENGTH = 128;
