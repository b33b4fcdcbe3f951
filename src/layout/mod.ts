/** What a record's bytes mean. */
export { CODE_PAGE_NAMES, type CodePage, codePage, type CodePageName } from "./code-page.ts";
export { LayoutError, quote } from "./errors.ts";
export { formatOf } from "./extensions.ts";
export type { Fields, FieldValue, InvalidField } from "./decode.ts";
export type { KeyCodec } from "./key.ts";
export { type Column, Layout } from "./layout.ts";
export { isEmpty } from "./encode.ts";
export type { Field, Values } from "./field.ts";
export { allocateBytes, copyBytes, joinBytes, writeUtf8 } from "./bytes.ts";
export { DECIMAL, MAX_EXACT_DIGITS } from "./decimal.ts";
