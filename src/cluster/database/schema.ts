/** The cluster's tables, and the founding of a cluster in an empty database. */
import { unusable } from "../base/errors.ts";
import type { Connection } from "./connection.ts";

export const SCHEMA_VERSION = 1;

/** Nodes that start together take turns at this, under a lock whose number spells "ksam". */
const CREATE = `
  select pg_advisory_xact_lock(1802723693);
  do $create$ begin
    if to_regclass('ksam.head') is not null then return; end if;
    if to_regnamespace('ksam') is null then create schema ksam; end if;

    create table ksam.head (
      single boolean primary key default true check (single),
      version int not null,
      cluster text not null,
      epoch bigint not null default 0,
      position bigint not null,
      -- The leader's term, node and URL. All three are null once it has resigned.
      term text, leader text, leader_url text,
      lease_until timestamptz not null default '-infinity',
      -- The frames before this position are gone.
      floor bigint not null,
      snapshot text, snapshot_epoch bigint, snapshot_position bigint not null,
      snapshot_bytes bigint not null default 0
    -- Each append passes through the row's dead versions. A low fillfactor clears them sooner.
    ) with (fillfactor = 10);
    create table ksam.terms (epoch bigint primary key, id text not null, start bigint not null);
    create table ksam.frames (position bigint primary key, bytes bytea not null);
    create table ksam.chunks (
      parcel text, n int, epoch bigint not null, path text not null, bytes bytea not null,
      -- No frame from this position on names the parcel.
      until bigint,
      primary key (parcel, n)
    );
    -- A frame costs less if it fits its row. A PostgreSQL without LZ4 leaves it uncompressed.
    begin
      execute 'alter table ksam.frames alter bytes set storage main, alter bytes set compression lz4';
    exception when feature_not_supported or syntax_error then
      alter table ksam.frames set (toast_tuple_target = 8160), alter bytes set storage external;
    end;
    alter table ksam.chunks alter bytes set storage external;
    create table ksam.nodes (
      id text primary key, url text not null, position bigint not null, fit boolean not null,
      admin_hashes text[] not null, seen timestamptz not null
    );
    create table ksam.notes (id bigint generated always as identity primary key, note text not null);
    create table ksam.runs (id text primary key, run text not null);

    -- The epoch's check. All that a leader does to the log is on this condition.
    create function ksam.leads(head ksam.head, epoch bigint, term text) returns boolean
      language sql immutable as 'select ($1).epoch = $2 and ($1).term = $3';

    -- Where a term's frames end. It is null for a term that this log never had. Unlike a
    -- function in SQL, one in PL/pgSQL is not planned anew at each call.
    create function ksam.end_of(epoch bigint, term text) returns bigint language plpgsql stable as '
      begin return (
        select coalesce(
          (select start from ksam.terms n where n.epoch = $1 + 1), (select position from ksam.head))
        from ksam.terms t where t.epoch = $1 and id = $2);
      end';
  end $create$`;

/** The id of the database's cluster, if it has one. This writes nothing. */
export async function findCluster(connection: Connection): Promise<string | undefined> {
  const [tables] = await connection.query<{ exist: boolean }>(
    "select to_regclass('ksam.head') is not null as exist",
  );
  if (!tables!.exist) return undefined;
  const [head] = await connection.query<{ cluster: string; version: number }>(
    "select cluster, version from ksam.head",
  );
  if (!head || head.version === SCHEMA_VERSION) return head?.cluster;
  throw unusable(
    `The cluster at ${connection.address.place} has tables of version ${head.version}, and this ` +
      `release knows only version ${SCHEMA_VERSION}. Use a newer KSAM Server.`,
  );
}

/**
 * Starts a log at `position`, unless the database has one by now. What the founder brings along
 * counts as the term of epoch 0, which has the cluster's id.
 */
export async function foundCluster(
  connection: Connection,
  cluster: string,
  position: number,
): Promise<void> {
  await connection.script(CREATE);
  await connection.query(
    `with made as (
       insert into ksam.head (version, cluster, position, floor, snapshot_position)
       values ($1, $2, $3, $3, $3) on conflict do nothing returning cluster, position)
     insert into ksam.terms select 0, cluster, position from made`,
    [SCHEMA_VERSION, cluster, position],
  );
}

/** The settings that are off, and without which a crash of PostgreSQL's machine can lose commits. */
export async function unsafeSettings(connection: Connection): Promise<string[]> {
  const rows = await connection.query<{ name: string }>(
    "select name from pg_settings where name in ('fsync', 'full_page_writes') and setting = 'off'",
  );
  return rows.map(({ name }) => name);
}
