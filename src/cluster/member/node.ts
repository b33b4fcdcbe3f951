/** A node's life: it enrols, and then opens its store again each time that a seat has ended. */
import { setTimeout } from "node:timers/promises";
import type { Jobs } from "../../jobs/mod.ts";
import { realDisk } from "../../ksam/mod.ts";
import {
  Directory,
  explain,
  lockFile,
  Store,
  StoreError,
  type StoreOptions,
  syncJournal,
} from "../../store/mod.ts";
import { isUnusable, messageOf, unusable } from "../base/errors.ts";
import { BEAT_MS, RETRY_MS } from "../base/timing.ts";
import { Bell } from "../base/waiting.ts";
import { Address, Connection, DatabaseError } from "../database/connection.ts";
import { type Identity, Log, type Term } from "../database/log.ts";
import { Parcels } from "../database/parcels.ts";
import { Roster, type View } from "../database/roster.ts";
import { Runs } from "../database/runs.ts";
import { unsafeSettings } from "../database/schema.ts";
import { FencedDisk } from "../directory/fenced-disk.ts";
import { type Membership, readMembership, saveMembership } from "../directory/membership.ts";
import { installSnapshot } from "../directory/unpack.ts";
import { AdminTokens } from "./admin-tokens.ts";
import { enrol } from "./enrol.ts";
import { LeftBehind } from "./follower.ts";
import { Member } from "./member.ts";
import { Seat, type Surroundings } from "./seat.ts";

/** The wait before a store is opened again doubles while seats end at once, up to this. */
const MAX_REOPEN_WAIT_MS = 8000;
const STOPPING = new StoreError("store-stopped", "The server is shutting down.");

/** An open store with all that serves it. */
export interface Opened {
  store: Store;
  jobs: Jobs;
  /** Ends the replies and links that have no end of their own. */
  stop(): Promise<void>;
  /** With `forGood`, the process is about to end. */
  close(forGood: boolean): Promise<void>;
}

export interface NodeOptions<Serving extends Opened> {
  /** The database's URL, which may hold a password. */
  database: string;
  directory: string;
  logBytes: number;
  tell: Surroundings["tell"];
  open(options: Pick<StoreOptions, "disk" | "lock" | "shared">, member: Member): Promise<Serving>;
}

export class Node<Serving extends Opened = Opened> implements Surroundings {
  readonly identity: Identity = { id: "", url: "" };
  readonly root: string;
  readonly log: Log;
  readonly parcels: Parcels;
  readonly roster: Roster;
  readonly runs: Runs;
  readonly logBytes: number;
  readonly tell: Surroundings["tell"];
  /** The present seat's member, and what serves its store. There is none between two seats. */
  present: { member: Member; serving: Serving } | undefined;
  /** Resolves when the node can first serve. */
  readonly ready: Promise<Serving>;

  readonly #open: NodeOptions<Serving>["open"];
  readonly #adminTokens = new AdminTokens();
  readonly #stopping = new AbortController();
  readonly #stopBell = new Bell();
  readonly #becameReady: (serving: Serving) => void;
  #membership!: Membership;
  #unlock: (() => void) | undefined;
  #leaving = false;
  #lastWarning = "";

  constructor({ database, directory, logBytes, tell, open }: NodeOptions<Serving>) {
    const address = new Address(database);
    // This refuses a URL that the client cannot use, before the node has begun anything.
    address.newClient();
    this.root = directory;
    this.logBytes = logBytes;
    this.tell = tell;
    this.#open = open;
    this.log = new Log(address);
    // Parcels and runs can be large and can wait, so they share a session of their own.
    const bulk = new Connection(address);
    this.parcels = new Parcels(bulk);
    this.runs = new Runs(bulk);
    this.roster = new Roster(
      new Connection(address, (notice) => this.#hear(notice)),
      (view) => this.#take(view),
    );
    ({ promise: this.ready, resolve: this.#becameReady } = Promise.withResolvers<Serving>());
  }

  get term(): Term {
    return this.#membership.term;
  }

  async enterTerm(term: Term): Promise<void> {
    await saveMembership(this.root, { ...this.#membership, term });
    this.#membership.term = term;
  }

  /** Resolves once the node has been stopped. It throws at a fault that only the operator can mend. */
  async run(url: string): Promise<void> {
    this.identity.url = url;
    let beating: Promise<void> | undefined;
    try {
      await this.#enrol();
      beating = this.#beat();
      await this.#keepSeated();
    } catch (error) {
      if (error !== STOPPING) throw explain(error);
    } finally {
      this.stop();
      await Promise.race([beating, setTimeout(BEAT_MS, undefined, { ref: false })]);
      for (const each of [this.log, this.parcels.connection, this.roster.connection]) each.close();
      this.#unlock?.();
    }
  }

  /** Gives up the lead, and takes it no more. A follower serves on until `stop`. */
  async handOver(): Promise<void> {
    this.#leaving = true;
    if (!this.present) return;
    const { member, member: { leads }, serving } = this.present;
    await member.stepDown(STOPPING);
    await serving.stop();
    // The followers need a moment to learn of it, and until then this node must refuse them.
    if (leads) await setTimeout(RETRY_MS);
  }

  stop(): void {
    this.#leaving = true;
    this.#stopping.abort(STOPPING);
    this.#stopBell.ring();
    this.present?.member.seat.end(STOPPING);
  }

  /** Tells the other nodes how this one stands. */
  async report(): Promise<void> {
    const seat = this.present?.member.seat;
    const listed = this.roster.view?.nodes.find(({ id }) => id === this.identity.id);
    const { own } = this.#adminTokens;
    await this.roster.report({
      ...this.identity,
      position: seat?.store.journalPosition ?? listed?.position ?? 0,
      fit: !!seat?.isFresh && !this.#leaving && seat.store.figures.writable,
      // The tokens of sign-in codes last only until their node stops.
      adminHashes: this.#stopping.signal.aborted ? own.slice(0, 1) : own,
    });
  }

  /** A node that has joined before waits for its database. A new one most likely has a wrong URL. */
  async #enrol(): Promise<void> {
    const { root, roster: { connection } } = this;
    const applicant = {
      root,
      claim: async () =>
        void (this.#unlock ??= await new Directory(realDisk, root).claim(lockFile)),
      async position(): Promise<number> {
        const store = await Store.open({ directory: root, lock: alreadyLocked, adminToken: "-" });
        await store.close();
        return store.journalPosition;
      },
    };
    for (;;) {
      try {
        this.#membership = await enrol(connection, applicant);
        this.identity.id = this.#membership.node;
        for (const name of await unsafeSettings(connection)) {
          this.tell("warn", `PostgreSQL has ${name} off, so a power loss can lose writes.`);
        }
        return;
      } catch (error) {
        if (!(error instanceof DatabaseError)) throw error;
        if (error.lasting || !readMembership(root)) throw unusable(error.message);
        this.#warn(error.message);
        await this.#rest(BEAT_MS);
      }
    }
  }

  async #keepSeated(): Promise<void> {
    let needsSnapshot = this.#membership.state === "fetching";
    for (let waitMs = 0;; await this.#rest(waitMs)) {
      const startMs = performance.now();
      try {
        if (needsSnapshot) await this.#fetchSnapshot();
        needsSnapshot = false;
        await this.#sit();
      } catch (cause) {
        const error = explain(cause);
        if (isUnusable(error)) throw error;
        if (this.#leaving) {
          if (error instanceof StoreError) throw error;
          return;
        }
        needsSnapshot ||= error instanceof LeftBehind ||
          (error instanceof StoreError && error.code === "damaged");
        const next = needsSnapshot ? "waits for a snapshot" : "opens its store again, and follows";
        this.#warn(`${messageOf(error)} This node ${next}.`);
      }
      const brief = performance.now() - startMs < MAX_REOPEN_WAIT_MS;
      waitMs = brief ? Math.min(2 * waitMs + RETRY_MS / 2, MAX_REOPEN_WAIT_MS) : 0;
    }
  }

  async #fetchSnapshot(): Promise<void> {
    const snapshot = await this.parcels.latestSnapshot();
    if (!snapshot) throw new Error("The leader has not finished its first snapshot.");
    const membership = { ...this.#membership, term: snapshot.term, state: undefined };
    const chunks = this.parcels.get(snapshot.parcel, this.#stopping.signal);
    await installSnapshot(chunks, this.root, membership);
    this.#membership = membership;
    this.tell("info", "fetched a snapshot");
  }

  /** Opens the store, and serves until its seat ends. It throws the reason for that. */
  async #sit(): Promise<never> {
    const disk = new FencedDisk(realDisk);
    const seat = new Seat(this, disk);
    const member = new Member(seat);
    const serving = await this.#open({ disk, lock: alreadyLocked, shared: member }, member);
    try {
      const store = seat.store = serving.store;
      seat.jobs = serving.jobs;
      seat.ended.addEventListener("abort", () => serving.stop());
      this.#adminTokens.attach(store.admin.tokenHashes);
      await this.#refuseIfDamaged(store);
      if (this.#leaving) throw STOPPING;
      this.present = { member, serving };
      this.#announce(member, serving);
      await member.run();
    } catch (error) {
      seat.fail(error);
    }
    this.present = undefined;
    // The journal has all that a failed checkpoint lacks, so only a stop reports that failure.
    await serving.close(this.#leaving).catch((error) => {
      if (seat.ended.reason === STOPPING) throw error;
    }).finally(() => disk.shut());
    throw seat.ended.reason;
  }

  /** A file that recovery left behind is mended by a snapshot, which never holds such a file. */
  async #refuseIfDamaged(store: Store): Promise<void> {
    const file = store.files().find(({ behind }) => behind);
    if (!file || !await this.parcels.latestSnapshot()) return;
    throw new StoreError("damaged", `File ${file.name} is damaged. ${file.behind!.reason}`);
  }

  /** Waits until a seat serves, and the others have had the chance to learn of its admin token. */
  async #announce(member: Member, serving: Serving): Promise<void> {
    const { seat } = member;
    const serves = (): boolean => seat.isFresh && (member.leads || seat.leader !== undefined);
    while (!seat.ended.aborted && !serves()) await seat.rest(BEAT_MS, serves);
    await this.report().then(() => this.roster.look()).catch(() => {});
    if (seat.ended.aborted) return;
    this.#lastWarning = "";
    if (seat.leader) this.tell("info", "follows", { leader: seat.leader.url });
    this.#becameReady(serving);
  }

  async #beat(): Promise<void> {
    const { signal } = this.#stopping;
    while (!signal.aborted) {
      const store = this.present?.member.seat.store;
      // The check lets a store find out that it has room again. A seat ends if its store has stopped.
      if (store && !store.figures.writable) store.checkHealth().catch(() => {});
      if (store) syncJournal(store).catch(() => {});
      await this.report().then(() => this.roster.look())
        .catch((error) => signal.aborted || this.#warn(messageOf(error)));
      await this.#stopBell.until(() => signal.aborted, BEAT_MS);
    }
    await this.report().catch(() => {});
  }

  #hear(notice: string): void {
    const member = this.present?.member;
    if (!member) return;
    if (notice === "note") {
      if (member.leads) this.roster.look().catch(() => {});
    } else if (!member.leads) {
      member.seat.notified = true;
      member.seat.hurried ||= notice === "term";
      member.seat.bell.ring();
    }
  }

  #take({ nodes }: View): void {
    const others = nodes.filter(({ id }) => id !== this.identity.id);
    this.#adminTokens.setOthers(others.flatMap(({ adminHashes }) => adminHashes));
    this.present?.member.seat.bell.ring();
  }

  /** A trouble that goes on is logged once. */
  #warn(message: string): void {
    if (message !== this.#lastWarning) this.tell("warn", this.#lastWarning = message);
  }

  async #rest(durationMs: number): Promise<void> {
    const { signal } = this.#stopping;
    await this.#stopBell.until(() => signal.aborted, durationMs);
    signal.throwIfAborted();
  }
}

/** The node keeps its directory locked between two openings of the store as well. */
function alreadyLocked(): () => void {
  return () => {};
}
