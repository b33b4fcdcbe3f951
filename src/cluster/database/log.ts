/** The shared log: its head, its frames, and the lease. Each step is one statement. */
import { Buffer } from "node:buffer";
import { MIB } from "../../store/mod.ts";
import { LEASE_MS } from "../base/timing.ts";
import { type Address, Connection } from "./connection.ts";

/** A read takes the frames that begin within this many bytes, and at first this much of each. */
const READ_BYTES = 2 * MIB;
/** The rest comes in larger pieces, since PostgreSQL decompresses all that lies before a piece. */
const PIECE_BYTES = 16 * MIB;

/** One leader's time in office. A database that lost commits can repeat an epoch, but not an id. */
export interface Term {
  epoch: number;
  id: string;
}

/** A node as the others know it. */
export interface Identity {
  id: string;
  url: string;
}

export interface Head {
  epoch: number;
  position: number;
  /** Both are null unless a leader's lease is running. */
  leader: string | null;
  leaderUrl: string | null;
  /** For how long there has been no lease. */
  vacantMs: number;
}

export const HEAD_COLUMNS = `h.epoch, h.position,
  case when lease_until > clock_timestamp() then leader end as leader,
  case when lease_until > clock_timestamp() then leader_url end as "leaderUrl",
  1000 * extract(epoch from
    clock_timestamp() - greatest(lease_until, clock_timestamp() - interval '1 day')
  )::float8 as "vacantMs"`;

/** What a follower learns from one look at the log. */
export interface Reading extends Head {
  floor: number;
  /** Where the follower's term ends, or null if the log never had that term. */
  termEnd: number | null;
  nextTerm: string | null;
  /** Whole frames of that term, end to end. */
  frames: Buffer;
}

const NEW_LEASE = `clock_timestamp() + interval '${LEASE_MS} milliseconds'`;

export class Log {
  readonly #frames: Connection;
  /** The lease has a session of its own, so that a large frame does not delay its renewal. */
  readonly #lease: Connection;

  constructor(address: Address) {
    this.#frames = new Connection(address);
    this.#lease = new Connection(address);
  }

  /**
   * False if the term is over, or the head is not at `position`. `notify` wakes the followers. The
   * notes with `relayIds` are in the frame, and so wait for a leader no more.
   */
  append(
    term: Term,
    position: number,
    frame: Uint8Array,
    { notify, relayIds }: { notify: boolean; relayIds: number[] },
  ): Promise<boolean> {
    const hasNotes = relayIds.length > 0;
    const removal = ", noted as (delete from ksam.notes using moved where id = any($5))";
    return this.#frames.change(
      `with moved as (
         update ksam.head h set position = position + length($4::bytea)
         where ksam.leads(h, $1, $2) and position = $3
         returning ${notify ? "pg_notify('ksam', 'frame')::text" : 1}) ${hasNotes ? removal : ""}
       insert into ksam.frames select $3, $4 from moved`,
      [term.epoch, term.id, position, frame, ...hasNotes ? [relayIds] : []],
      frame.length,
    );
  }

  /**
   * Where a term's frames end. The statement writes, so its answer comes only once all that it saw
   * is as safe as a commit of its own, on a synchronous standby too.
   */
  async endOf(term: Term): Promise<number | null> {
    const [row] = await this.#frames.query<{ end: number | null }>(
      "update ksam.head set single = true returning ksam.end_of($1, $2) as end",
      [term.epoch, term.id],
    );
    return row?.end ?? null;
  }

  /**
   * Reads the head, and some of a term's frames from `position` on, as of one moment. Each frame is
   * a row, since one long value makes both ends ask the system for fresh memory at each read.
   */
  async read(term: Term, position: number): Promise<Reading> {
    type Row = Omit<Reading, "frames"> & { at: number; sizeBytes: number; bytes: Buffer | null };
    const rows = await this.#frames.query<Row>(
      `select ${HEAD_COLUMNS}, floor, "termEnd",
         (select id from ksam.terms where epoch = $1 + 1) as "nextTerm",
         f.position as at, length(bytes) as "sizeBytes", substring(bytes for ${READ_BYTES}) as bytes
       from ksam.head h cross join ksam.end_of($1, $2) as "termEnd"
         left join ksam.frames f on $3 >= floor and f.position >= $3
           and f.position < least($3 + ${READ_BYTES}, "termEnd")
       order by at`,
      [term.epoch, term.id, position],
      READ_BYTES,
    );
    const pieces = rows.flatMap(({ bytes }) => bytes ?? []);
    // Only the last frame can be longer than a read.
    const { at, sizeBytes, bytes: _, ...reading } = rows.at(-1)!;
    for (let done = READ_BYTES; done < sizeBytes; done += PIECE_BYTES) {
      const [rest] = await this.#frames.query<{ bytes: Buffer }>(
        `select substring(bytes from $2 for ${PIECE_BYTES}) as bytes
         from ksam.frames where position = $1`,
        [at, done + 1],
        PIECE_BYTES,
      );
      if (!rest) return await this.read(term, position);
      pieces.push(rest.bytes);
    }
    return { ...reading, frames: Buffer.concat(pieces) };
  }

  /**
   * Begins a term, if the lease is free and the node has the whole log. A node that was killed and
   * has come back need not wait for its own lease to end.
   */
  async claim(term: Term, position: number, { id, url }: Identity): Promise<boolean> {
    await this.#endStuckSessions();
    const rows = await this.#lease.query(
      `with won as (
         update ksam.head
         set epoch = $1, term = $2, leader = $4, leader_url = $5, lease_until = ${NEW_LEASE}
         where epoch = $1::bigint - 1 and position = $3
           and (lease_until <= clock_timestamp() or (leader = $4 and leader_url = $5))
         returning 1)
       insert into ksam.terms select $1, $2, $3 from won returning pg_notify('ksam', 'term')::text`,
      [term.epoch, term.id, position, id, url],
    );
    return rows.length > 0;
  }

  /** Whether the term goes on. If it does, `renew` also starts its lease anew. */
  async confirm(term: Term, renew: boolean): Promise<boolean> {
    const rows = await this.#lease.query(
      renew
        ? `update ksam.head h set lease_until = ${NEW_LEASE} where ksam.leads(h, $1, $2) returning 1`
        : "select 1 from ksam.head h where ksam.leads(h, $1, $2)",
      [term.epoch, term.id],
    );
    return rows.length > 0;
  }

  /** Ends the term, so that another node can begin one at once. */
  async resign(term: Term): Promise<void> {
    await this.#lease.query(
      `update ksam.head h
       set term = null, leader = null, leader_url = null, lease_until = clock_timestamp()
       where ksam.leads(h, $1, $2) returning pg_notify('ksam', 'term')::text`,
      [term.epoch, term.id],
    );
  }

  close(): void {
    this.#frames.close();
    this.#lease.close();
  }

  /** A leader that was paused or cut off between a statement and its commit keeps the head locked. */
  async #endStuckSessions(): Promise<void> {
    await this.#lease.query(
      `select pg_terminate_backend(pid) from pg_stat_activity
       where usename = current_user and datname = current_database() and wait_event = 'ClientRead'
         and backend_xid is not null and xact_start < clock_timestamp() - interval '2 seconds'
         and pid in (
           select pid from pg_locks
           where relation = 'ksam.head'::regclass and mode = 'RowExclusiveLock')`,
    );
  }
}
