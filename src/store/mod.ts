/** The store: keyed files with transactions, durability and users. */
export { RECORD_ATTRIBUTES, RECORD_FORMATS, RIGHTS } from "./schema/attributes.ts";
export type { Cursor } from "./core/cursors.ts";
export {
  type Definition,
  type DefinitionInput,
  definitionSchema,
  fileNameSchema,
  foldName,
} from "./schema/definition.ts";
export {
  ADMIN_TOKEN_FILE,
  CLUSTER_FILE,
  Directory,
  FORMAT_FILE,
  lockFile,
  makeDirectoryDurably,
  syncParent,
} from "./base/directory.ts";
export { completeDefinition, whyTooLong } from "./schema/defaults.ts";
export type { Reservation } from "./access/reservations.ts";
export { Draft } from "./ops/draft.ts";
export { explain, explainOrThrow, StoreError, type StoreErrorCode } from "./base/errors.ts";
export { createFile, dropFile, flushFile, setRules, updateFile } from "./ops/file-admin.ts";
export { importRecords, importTogether, loadFile } from "./import/import.ts";
export {
  atPlace,
  type FindStored,
  IMPORT_MODES,
  type ImportSource,
  type PlacedRecord,
} from "./import/merge.ts";
export type { FileOptions } from "./ops/file-options.ts";
export * from "./ops/inspect.ts";
export { reorganizeFile } from "./ops/restructure.ts";
export { verifyFile } from "./ops/verify.ts";
export { checkImage } from "./image/image-check.ts";
export {
  type AlternateKey,
  alternateKeyOf,
  alternateKeysOf,
  keyParserOf,
} from "./schema/alternate-keys.ts";
export type { KeyedFile } from "./catalog/keyed-file.ts";
export { settingsSchema } from "./schema/copybook.ts";
export { haveSameLayout, keySpanOf, layoutOf, withKey } from "./schema/layouts.ts";
export * from "./base/limits.ts";
export type { RecordPointer, Records } from "./image/records.ts";
export type { ImageSnapshot } from "./image/image-snapshot.ts";
export { invariant, unknownCase } from "./base/invariant.ts";
export { noteRequest, Pacer } from "./base/pacer.ts";
export { scanRange } from "./image/range.ts";
export {
  completeRecord,
  keyOfNumber,
  MAX_RECORD_NUMBER,
  type NewRecord,
  numberOfKey,
  type StoredRecord,
} from "./schema/record.ts";
export { type RecordInput, recordInputSchema, type RecordJson } from "./schema/record-json.ts";
export { RecordView } from "./schema/record-view.ts";
export { type Encoding, encodingSchema } from "./schema/encoding.ts";
export { quote } from "../layout/mod.ts";
export type { Snapshot } from "./catalog/snapshot.ts";
export { Store, type StoreOptions } from "./core/store.ts";
export type { Precondition, Transaction, Written } from "./core/transaction.ts";
export { uploadImage } from "./ops/upload.ts";
export { addUser, listUsers, removeUser, rotateToken, setExpiry } from "./ops/user-admin.ts";
export { Attempt } from "./access/attempt.ts";
export { unlessGone } from "./access/waiting.ts";
export { asOnlyAttempt, type Earlier, keepReply } from "./ops/once.ts";
export { requireOwnHistory, startNewHistory } from "./ops/restore.ts";
export {
  type Actor,
  ADMIN,
  canSee,
  describeUser,
  expirySchema,
  requireRole,
  requireVisible,
  requireWholeAdmin,
  type Role,
  ROLES,
  type User,
  userSchema,
} from "./access/users.ts";
export { describeIssues } from "./base/issues.ts";
export * from "./schema/rules.ts";
export { decodeEntries, type JournalEntry, type Note, type RecordChange } from "./journal/entry.ts";
export * from "./ops/history.ts";
export { numberEvents, type SingleEvent } from "./journal/events.ts";
export { Backup, type BackupPart } from "./ops/backup.ts";
export { etagOf } from "./schema/etag.ts";
export type { Lease } from "./access/lease.ts";
export { type Access, ACCESSES, type Lock, type Sharing } from "./locks/lock.ts";
export * from "./ops/lock-admin.ts";
export { fileNameIn, isGenerationName, numberIn } from "./base/generation-names.ts";
export { protectionSchema } from "./schema/protection.ts";
export * from "./past/generations.ts";
export { undoChange } from "./past/undo.ts";
export type { Undone } from "./past/undoing.ts";
export * from "./convert/compare.ts";
export { definitionChangesSchema } from "./convert/new-definition.ts";
export * from "./convert/redefine.ts";
export * from "./jobs/jobs.ts";
export * from "./jobs/runs.ts";
export type { JobEntry, RunEvent } from "./journal/events.ts";
export type { DirectoryPart, SharedLog } from "./journal/shared-log.ts";
export { followFrames, relayIdsIn, stagingIds, syncJournal } from "./replica/follow.ts";
