/**
 * Files in the database. A parcel is the files of one staged content, or of one snapshot, as
 * numbered chunks. Its last chunk has no path, and holds the SHA-256 of all the others.
 */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { type DirectoryPart, MIB, StoreError } from "../../store/mod.ts";
import type { Connection } from "./connection.ts";
import type { Term } from "./log.ts";

const CHUNK_BYTES = MIB;
/** A statement that changes many rows is given as long as one that moves this many bytes. */
const PRUNE_BYTES = 60 * MIB;

export interface Chunk {
  path: string;
  bytes: Uint8Array;
}

export interface Snapshot {
  parcel: string;
  /** The term in which it was taken. */
  term: Term;
}

export function stagedParcel(term: Term, contentId: number): string {
  return `${term.id}/${contentId}`;
}

export class Parcels {
  constructor(readonly connection: Connection) {}

  /** Returns the parcel's size. No frame names a parcel before it is whole. */
  async put(
    term: Term,
    parcel: string,
    parts: Iterable<DirectoryPart>,
    signal: AbortSignal,
  ): Promise<number> {
    const digest = createHash("sha256");
    let count = 0;
    let sizeBytes = 0;
    const insert = async ({ path, bytes }: Chunk): Promise<void> => {
      signal.throwIfAborted();
      await this.connection.query(
        "insert into ksam.chunks values ($1, $2, $3, $4, $5)",
        [parcel, count++, term.epoch, path, bytes],
        4 * CHUNK_BYTES,
      );
      sizeBytes += bytes.length;
    };
    for (const chunk of chunksOf(parts)) {
      digest.update(chunk.path).update(chunk.bytes);
      await insert(chunk);
    }
    await insert({ path: "", bytes: digest.digest() });
    return sizeBytes;
  }

  /** It throws at the end if the chunks were not those that were put. */
  async *get(parcel: string, signal: AbortSignal): AsyncGenerator<Chunk> {
    const digest = createHash("sha256");
    for (let n = 0;; n++) {
      signal.throwIfAborted();
      const [chunk] = await this.connection.query<Chunk>(
        "select path, bytes from ksam.chunks where parcel = $1 and n = $2",
        [parcel, n],
        4 * CHUNK_BYTES,
      );
      if (chunk?.path === "" && digest.digest().equals(chunk.bytes)) return;
      if (!chunk?.path) {
        throw new StoreError("io-error", `The shared log's files ${parcel} are gone or damaged.`);
      }
      digest.update(chunk.path).update(chunk.bytes);
      yield chunk;
    }
  }

  async latestSnapshot(): Promise<Snapshot | undefined> {
    const [row] = await this.connection.query<Term & { parcel: string }>(
      `select snapshot as parcel, t.epoch, t.id
       from ksam.head join ksam.terms t on t.epoch = snapshot_epoch`,
    );
    return row && { parcel: row.parcel, term: { epoch: row.epoch, id: row.id } };
  }

  /** Whether there is no snapshot, or the log has grown since by its size and by `leastBytes`. */
  async needsSnapshot(leastBytes: number): Promise<boolean> {
    const [row] = await this.connection.query<{ due: boolean }>(
      `select snapshot is null or greatest($1, snapshot_bytes) < position - snapshot_position + (
         select coalesce(sum(length(bytes)), 0) from ksam.chunks
         where parcel not like 'snapshot/%' and (until is null or until > snapshot_position)) as due
       from ksam.head`,
      [leastBytes],
    );
    return row!.due;
  }

  /** The staged contents, up to this term, that have not been marked as settled. */
  async unsettled(term: Term): Promise<string[]> {
    const rows = await this.connection.query<{ parcel: string }>(
      `select distinct parcel from ksam.chunks
       where until is null and epoch <= $1 and parcel not like 'snapshot/%'`,
      [term.epoch],
    );
    return rows.map(({ parcel }) => parcel);
  }

  /** Notes that no frame from `position` on names these parcels. */
  async settle(term: Term, parcels: string[], position: number): Promise<void> {
    await this.connection.query(
      `update ksam.chunks set until = $4 from ksam.head h
       where ksam.leads(h, $1, $2) and parcel = any($3)`,
      [term.epoch, term.id, parcels, position],
      PRUNE_BYTES,
    );
  }

  /**
   * Makes a parcel the snapshot, which has all up to `position`. The log is kept from the snapshot
   * before it on, so that a follower which lags a little needs none.
   */
  async setSnapshot(term: Term, parcel: string, position: number, bytes: number): Promise<void> {
    await this.connection.query(
      `update ksam.head h set floor = snapshot_position,
         snapshot = $3, snapshot_epoch = $1, snapshot_position = $4, snapshot_bytes = $5
       where ksam.leads(h, $1, $2)`,
      [term.epoch, term.id, parcel, position, bytes],
    );
  }

  /** Deletes what lies below the floor, and older or unfinished snapshots up to this term. */
  async prune(term: Term): Promise<void> {
    await this.connection.query(
      `with old as (delete from ksam.frames f using ksam.head h where f.position < floor)
       delete from ksam.chunks c using ksam.head h where until <= floor or
         (parcel like 'snapshot/%' and parcel is distinct from snapshot and c.epoch <= $1)`,
      [term.epoch],
      PRUNE_BYTES,
    );
  }
}

/** Every file has at least one chunk. A chunk lasts only until the next is asked for. */
function* chunksOf(parts: Iterable<DirectoryPart>): Generator<Chunk> {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (const { path, chunks } of parts) {
    let filled = 0;
    for (let rest of chunks) {
      while (rest.length > 0) {
        if (filled === CHUNK_BYTES) {
          yield { path, bytes: buffer };
          filled = 0;
        }
        const piece = rest.subarray(0, CHUNK_BYTES - filled);
        buffer.set(piece, filled);
        filled += piece.length;
        rest = rest.subarray(piece.length);
      }
    }
    yield { path, bytes: buffer.subarray(0, filled) };
  }
}
