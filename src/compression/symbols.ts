/** The symbols that every coded text has. Those of the tokens follow them. */

/** The rest of the field is padding. */
export const END = 0;
/** A byte that has no token follows as it is. */
export const LITERAL = 1;
/** The last byte repeats, and the count follows. */
export const RUN = 2;
export const FIRST_TOKEN = 3;
