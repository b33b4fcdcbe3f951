/** What a record's bytes mean. */
export { CODE_PAGE_NAMES, type CodePage, codePage, type CodePageName } from "./pages/code-page.ts";
export { LayoutError, quote } from "./base/errors.ts";
export * from "./guess.ts";
export type { Decoded, Fields, FieldValue, InvalidField, ShownView } from "./records/decode.ts";
export type { Column, FieldInfo, Span } from "./records/describe.ts";
export type { StoredNumber } from "./records/numbers.ts";
export type { KeyCodec } from "./records/key.ts";
export { Layout, type TypeSelection } from "./layout.ts";
export { type DialectName, SETTING_VALUES, type Settings } from "./base/dialect.ts";
export type { LayoutOptions } from "./tree/compile.ts";
export type { RecordTypes } from "./tree/choices.ts";
export { copyMembersOf } from "./copybook/copy.ts";
export { copybookText } from "./copybook/text.ts";
export { isEmpty } from "./records/given.ts";
export type { Field, Values } from "./records/field.ts";
export { allocateBytes, copyBytes, joinBytes, writeUtf8 } from "./base/bytes.ts";
export { DECIMAL, MAX_EXACT_DIGITS } from "./codecs/decimal.ts";
