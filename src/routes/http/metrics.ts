/** Figures for Prometheus. No label holds a name or a key, so any user may see them all. */
import { Counter, Gauge, Histogram, Registry } from "prom-client";
import type { Shadow } from "../../shadow/mod.ts";
import { ADMIN, type Store } from "../../store/mod.ts";
import type { Budget } from "./budget.ts";

const BUCKETS_SECONDS = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10];
/** One request in this many is timed, since an observation costs a tenth of a read. */
const TIMED_ONE_IN = 16;

/** Counts one route's replies. */
interface Tally {
  timesNext: boolean;
  add(status: number, durationMs: number | undefined): void;
}

export class Metrics {
  readonly registry = new Registry();
  /** Plain tallies, by route and status, which reach the registry only when it is read. */
  readonly #tallies = new Map<string, Map<number, number>>();
  readonly #durations: Histogram<"route">;

  constructor(store: Store, shadow: Shadow, budget: Budget) {
    const registers = [this.registry];
    const tallies = this.#tallies;
    new Counter({
      name: "ksam_requests_total",
      help: "Requests answered",
      labelNames: ["route", "status"],
      registers,
      collect() {
        this.reset();
        for (const [route, byStatus] of tallies) {
          for (const [status, count] of byStatus) this.inc({ route, status }, count);
        }
      },
    });
    new Counter({
      name: "ksam_changes_total",
      help: "Durable changes since the data directory was made",
      registers,
      collect() {
        this.reset();
        this.inc(store.changesAfter(0));
      },
    });
    this.#durations = new Histogram({
      name: "ksam_request_duration_seconds",
      help: `Time until a reply begins, for one request in ${TIMED_ONE_IN}`,
      labelNames: ["route"],
      buckets: BUCKETS_SECONDS,
      registers,
    });

    const status = () => shadow.status({ user: ADMIN, via: "metrics" });
    const gauges: [name: string, help: string, read: () => number | boolean][] = [
      [
        "ksam_writable",
        "1 unless the store has stopped, lacks room, or failed its last write",
        () => store.figures.writable,
      ],
      ["ksam_files", "Files", () => store.files().length],
      [
        "ksam_records",
        "Records in all files",
        () => store.files().reduce((sum, file) => sum + file.recordCount, 0),
      ],
      [
        "ksam_journal_position_bytes",
        "Journal written since the data directory was made",
        () => store.journalPosition,
      ],
      [
        "ksam_journal_replay_bytes",
        "Journal that a recovery would read",
        () => store.figures.replayBytes,
      ],
      [
        "ksam_pool_changed_bytes",
        "Changed blocks that wait for a checkpoint",
        () => store.figures.changedBytes,
      ],
      ["ksam_pool_capacity_bytes", "Size of the buffer pool", () => store.figures.poolBytes],
      ["ksam_in_flight_bytes", "Memory of large bodies and replies", () => budget.heldBytes],
      ["ksam_shadow_lag", "Changes that the shadow has yet to apply", () => status().lag],
      [
        "ksam_shadow_up",
        "1 unless the shadow has stopped or is being rebuilt",
        () => ["ready", "catching-up"].includes(status().state),
      ],
      ["process_resident_memory_bytes", "Resident memory", () => Deno.memoryUsage().rss],
      [
        "process_start_time_seconds",
        "When the process started",
        () => Math.round(performance.timeOrigin / 1000),
      ],
    ];
    for (const [name, help, read] of gauges) {
      new Gauge({
        name,
        help,
        registers,
        collect() {
          this.set(Number(read()));
        },
      });
    }
  }

  tallyOf(route: string): Tally {
    const byStatus = this.#tallies.get(route) ?? new Map<number, number>();
    this.#tallies.set(route, byStatus);
    let count = 0;
    const tally: Tally = {
      timesNext: true,
      add: (status, durationMs) => {
        byStatus.set(status, (byStatus.get(status) ?? 0) + 1);
        if (tally.timesNext && durationMs !== undefined) {
          this.#durations.observe({ route }, durationMs / 1000);
        }
        tally.timesNext = ++count % TIMED_ONE_IN === 0;
      },
    };
    return tally;
  }
}
