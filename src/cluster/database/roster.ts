/** What the nodes tell each other beside the log: who they are, and the notes of their reads. */
import type { Actor, Note } from "../../store/mod.ts";
import { coalesced } from "../base/waiting.ts";
import type { Connection } from "./connection.ts";
import { type Head, HEAD_COLUMNS, type Identity } from "./log.ts";

const NOTES_AT_ONCE = 100;

export interface Report extends Identity {
  position: number;
  /** Whether it is current and can write, and so could lead. */
  fit: boolean;
  /** The hashes of its admin tokens. A report that has none yet leaves those of the last in place. */
  adminHashes: string[];
}

export interface View extends Head {
  nodes: (Report & { silentMs: number })[];
  hasNotes: boolean;
}

/** A note that waits for the leader to journal it. */
export interface RelayedNote extends Pick<Actor, "via" | "origin"> {
  user: string;
  note: Note;
}

export class Roster {
  /** The cluster as it was at the last look. */
  view: View | undefined;
  lookedAtMs = 0;

  constructor(readonly connection: Connection, readonly onView: (view: View) => void) {}

  /** Brings `view` up to date. */
  readonly look: () => Promise<void> = coalesced(async () => {
    const [view] = await this.connection.query<View>(
      `select ${HEAD_COLUMNS}, exists(select from ksam.notes) as "hasNotes", (
         select coalesce(json_agg(json_build_object(
           'id', id, 'url', url, 'position', position, 'fit', fit, 'adminHashes', admin_hashes,
           'silentMs', 1000 * extract(epoch from clock_timestamp() - seen)) order by url), '[]')
         from ksam.nodes) as nodes
       from ksam.head h`,
    );
    this.lookedAtMs = performance.now();
    this.onView(this.view = view!);
  });

  /** A silent node at the same URL is this one, as it was before its directory was emptied. */
  async report({ id, url, position, fit, adminHashes }: Report): Promise<void> {
    await this.connection.query(
      `with replaced as (
         delete from ksam.nodes
         where url = $2 and id <> $1 and seen < clock_timestamp() - interval '3 seconds')
       insert into ksam.nodes values ($1, $2, $3, $4, $5::text[], clock_timestamp())
       on conflict (id) do update
       set url = $2, position = $3, fit = $4, seen = clock_timestamp(),
         admin_hashes = case when cardinality($5) > 0 then $5 else nodes.admin_hashes end`,
      [id, url, position, fit, adminHashes],
    );
  }

  async forget(id: string): Promise<void> {
    await this.connection.query("delete from ksam.nodes where id = $1", [id]);
  }

  /** Returns the note's id. */
  async leaveNote(note: RelayedNote): Promise<number> {
    const [row] = await this.connection.query<{ id: number }>(
      "insert into ksam.notes (note) values ($1) returning id, pg_notify('ksam', 'note')::text",
      [JSON.stringify(note)],
    );
    return row!.id;
  }

  async hasNote(id: number): Promise<boolean> {
    return (await this.connection.query("select 1 from ksam.notes where id = $1", [id])).length > 0;
  }

  /** The oldest notes, by their ids. */
  async notes(): Promise<Map<number, RelayedNote>> {
    const rows = await this.connection.query<{ id: number; note: string }>(
      `select id, note from ksam.notes order by id limit ${NOTES_AT_ONCE}`,
    );
    return new Map(rows.map(({ id, note }) => [id, JSON.parse(note)]));
  }
}
