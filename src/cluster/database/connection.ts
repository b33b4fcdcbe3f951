/** One session with PostgreSQL, which is opened again whenever it has failed. */
import { Buffer } from "node:buffer";
import pg from "pg";
import { messageOf, unusable } from "../base/errors.ts";
import { RETRY_MS, STATEMENT_MS } from "../base/timing.ts";

/** A statement has a millisecond more for this many bytes. */
const BYTES_PER_MS = 1024;
/** A wrong password, a missing database, and a missing privilege. */
const SETUP_FAULTS = /^(28...|3D000|42501)$/;
const BYTEA = 17;
const BIGINT = 20;

/**
 * Whatever the server's defaults are, a commit waits for the disk, and a standby is not read. Each
 * statement is planned once, perhaps while the log is short, so its plan must use the indexes.
 */
const SETTINGS = `
  set default_transaction_isolation = 'read committed';
  set plan_cache_mode = force_generic_plan;
  set enable_seqscan = off;
  set jit = off;
  set bytea_output = hex;
  set client_min_messages = warning;
  select pg_is_in_recovery() as standby,
    case when current_setting('synchronous_commit') = 'off'
      then set_config('synchronous_commit', 'on', false) end`;

/** A statement failed or timed out. It may yet have been committed. */
export class DatabaseError extends Error {
  /** Whether trying again cannot help. */
  readonly lasting: boolean;

  constructor(place: string, cause: unknown) {
    super(`PostgreSQL at ${place} failed: ${messageOf(cause)}.`);
    this.lasting = SETUP_FAULTS.test(String((cause as { code?: unknown })?.code));
  }
}

/** Where the database is. Only `place` may be shown, since the URL can hold a password. */
export class Address {
  readonly place: string;
  readonly #url: string;

  constructor(text: string) {
    const url = URL.parse(text);
    // A password with a bare / ? or # would be taken for the host, and so be shown.
    const torn = url && `${url.pathname}${url.search}${url.hash}`.includes("@");
    if (!url || torn || !/^postgres(ql)?:$/.test(url.protocol)) {
      throw unusable(
        "The cluster's URL must be like postgres://USER:PASSWORD@HOST:5432/DATABASE, with any " +
          "@ : / ? # or % in the password percent-encoded.",
      );
    }
    this.place = `${url.host || url.searchParams.get("host") || "localhost"}${url.pathname}`;
    // With this, sslmode means what PostgreSQL's own manual says.
    url.searchParams.set("uselibpqcompat", "true");
    this.#url = url.href;
  }

  newClient(): pg.Client {
    const types = new pg.TypeOverrides();
    types.setTypeParser(BIGINT, Number);
    types.setTypeParser(BYTEA, bytesOf);
    const settings = { fallback_application_name: "ksam", keepAlive: true, types };
    try {
      return new pg.Client({ connectionString: this.#url, ...settings });
    } catch (error) {
      throw unusable(`The cluster's URL cannot be used: ${messageOf(error)}`);
    }
  }
}

/** This takes a fraction of the time of the client library's own parser. */
function bytesOf(text: string): Buffer {
  return Buffer.from(Uint8Array.fromHex(text.slice("\\x".length)).buffer);
}

export class Connection {
  #client: pg.Client | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  #failure: DatabaseError | undefined;
  #closed = false;
  /** The names under which statements are prepared, by their text. */
  readonly #names = new Map<string, string>();

  /** With `onNotice`, the session listens on the cluster's channel. */
  constructor(readonly address: Address, readonly onNotice?: (payload: string) => void) {}

  /** Runs one statement as a transaction. `sizeBytes` is about how much it moves. */
  async query<Row>(text: string, values: unknown[] = [], sizeBytes = 0): Promise<Row[]> {
    return (await this.#runPrepared(text, values, sizeBytes)).rows;
  }

  /** Runs a statement as `query` does, and tells whether it changed any row. */
  async change(text: string, values: unknown[], sizeBytes = 0): Promise<boolean> {
    return (await this.#runPrepared(text, values, sizeBytes)).rowCount! > 0;
  }

  /** Runs several statements as one transaction. */
  async script(text: string): Promise<void> {
    await this.#run(0, (client) => client.query(text));
  }

  close(): void {
    this.#closed = true;
    const client = this.#client;
    this.#client = undefined;
    client?.end().catch(() => {});
  }

  #runPrepared(text: string, values: unknown[], sizeBytes: number): Promise<pg.QueryResult> {
    if (!this.#names.has(text)) this.#names.set(text, `s${this.#names.size}`);
    const name = this.#names.get(text);
    return this.#run(sizeBytes, (client) => client.query({ name, text, values }));
  }

  /** Statements take turns. One that fails takes those behind it along, so that no queue builds up. */
  #run<Result>(sizeBytes: number, work: (client: pg.Client) => Promise<Result>): Promise<Result> {
    const limitMs = Math.round(STATEMENT_MS + sizeBytes / BYTES_PER_MS);
    const earlierFailure = this.#failure;
    const done = this.#turn.then(async () => {
      if (this.#failure !== earlierFailure) throw this.#failure;
      const { promise: late, reject } = Promise.withResolvers<never>();
      const giveUp = (): void => reject(new Error(`it gave no answer in ${limitMs} ms`));
      // If this thread was held up, the answer may be there already, and needs a moment to be read.
      let timer = setTimeout(() => timer = setTimeout(giveUp, RETRY_MS), limitMs - RETRY_MS);
      try {
        if (this.#closed) throw new Error("the node is stopping");
        const client = this.#client ?? await Promise.race([this.#connect(), late]);
        return await Promise.race([work(client), late]);
      } catch (error) {
        this.#drop(this.#client);
        throw this.#failure = new DatabaseError(this.address.place, error);
      } finally {
        clearTimeout(timer);
      }
    });
    this.#turn = done.catch(() => {});
    return done;
  }

  async #connect(): Promise<pg.Client> {
    const client = this.#client = this.address.newClient();
    client.on("error", () => this.#drop(client));
    client.on("notification", ({ payload }) => this.onNotice?.(payload ?? ""));
    await client.connect();
    const results = await client.query(SETTINGS) as unknown as pg.QueryResult[];
    if (results.at(-1)!.rows[0].standby) throw new Error("it is a standby, and not the primary");
    if (this.onNotice) await client.query("listen ksam");
    return client;
  }

  #drop(client: pg.Client | undefined): void {
    if (this.#client === client) this.#client = undefined;
    client?.connection.stream.destroy();
  }
}
