/** The formats of text write their records into one buffer, and so make no array for each. */
import { TextBuffer } from "../../layout/mod.ts";
import { CHUNK_BYTES, type StoredRecord } from "../../store/mod.ts";

export type Print = (record: StoredRecord, out: TextBuffer) => void;

export async function* printed(
  batches: AsyncIterable<Iterable<StoredRecord>>,
  { head = "", print, tail = "" }: { head?: string; print: Print; tail?: string },
): AsyncGenerator<Uint8Array> {
  const out = new TextBuffer();
  /** Prints until a chunk is full. It is kept out of the generator, where a loop runs slower. */
  const fill = (records: Iterator<StoredRecord>): boolean => {
    for (let next = records.next(); !next.done; next = records.next()) {
      print(next.value, out);
      if (out.length >= CHUNK_BYTES) return true;
    }
    return false;
  };
  out.add(head);
  for await (const batch of batches) {
    for (const records = batch[Symbol.iterator](); fill(records); out.length = 0) {
      yield out.view().slice();
    }
  }
  out.add(tail);
  if (out.length > 0) yield out.view();
}
