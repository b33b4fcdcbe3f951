/** The store: keyed files with transactions, durability and users. */
export { RECORD_ATTRIBUTES, RECORD_FORMATS, RIGHTS } from "./attributes.ts";
export type { Cursor } from "./cursors.ts";
export {
  completeDefinition,
  type Definition,
  type DefinitionInput,
  definitionSchema,
  fileNameSchema,
  foldName,
} from "./definition.ts";
export { ADMIN_TOKEN_FILE, FORMAT_FILE } from "./directory.ts";
export { Draft } from "./draft.ts";
export {
  type ErrorFacts,
  explain,
  explainOrThrow,
  StoreError,
  type StoreErrorCode,
} from "./errors.ts";
export {
  createFile,
  dropFile,
  flushFile,
  reorganizeFile,
  setRules,
  updateFile,
} from "./file-admin.ts";
export { atPlace, IMPORT_MODES, importRecords, type ImportSource, loadFile } from "./import.ts";
export * from "./inspect.ts";
export type { KeyedFile } from "./keyed-file.ts";
export { keySpanOf, layoutOf, withKey } from "./layouts.ts";
export * from "./limits.ts";
export type { RecordPointer } from "./long-records.ts";
export { noteRequest, type Pacer } from "./pacer.ts";
export { scanRange } from "./range.ts";
export {
  completeRecord,
  keyOfNumber,
  MAX_RECORD_NUMBER,
  type NewRecord,
  numberOfKey,
  type StoredRecord,
} from "./record.ts";
export { type RecordInput, recordInputSchema, type RecordJson } from "./record-json.ts";
export { RecordView } from "./record-view.ts";
export { type Encoding, encodingSchema } from "./encoding.ts";
export { quote } from "../layout/mod.ts";
export type { Snapshot } from "./snapshot.ts";
export { Store, type StoreOptions } from "./store.ts";
export type { Precondition, Transaction, Written } from "./transaction.ts";
export { uploadImage } from "./upload.ts";
export { addUser, listUsers, removeUser } from "./user-admin.ts";
export {
  type Actor,
  ADMIN,
  canSee,
  requireRole,
  requireWritableName,
  type Role,
  ROLES,
  type User,
  userSchema,
} from "./users.ts";
export { describeIssues } from "./issues.ts";
export * from "./rules.ts";
export { decodeEntries, type JournalEntry, type Note, type RecordChange } from "./journal-entry.ts";
export * from "./history.ts";
export type { CatalogEvent } from "./catalog.ts";
export { Backup, type BackupPart } from "./backup.ts";
export { etagOf } from "./etag.ts";
