import type { KeyedFile } from "../catalog/keyed-file.ts";

/** What any change to a whole file can be given. */
export interface FileOptions {
  /** May refuse the change, having seen the file. Nothing else changes the file in between. */
  precondition?: (file: KeyedFile | undefined) => void;
}
