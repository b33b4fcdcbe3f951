/** What a record's bytes mean. */
export { CODE_PAGE_NAMES, type CodePage, codePage, type CodePageName } from "./pages/code-page.ts";
export { LayoutError, quote } from "./base/errors.ts";
export { formatOf } from "./extensions.ts";
export type { Fields, FieldValue, InvalidField } from "./records/decode.ts";
export type { KeyCodec } from "./records/key.ts";
export { type Column, Layout } from "./layout.ts";
export { isEmpty } from "./records/encode.ts";
export type { Field, Values } from "./records/field.ts";
export { allocateBytes, copyBytes, joinBytes, writeUtf8 } from "./base/bytes.ts";
export { DECIMAL, MAX_EXACT_DIGITS } from "./codecs/decimal.ts";
