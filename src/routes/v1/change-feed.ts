/** The audit trail as server-sent events. Entries are read only as fast as the client takes them. */
import type { AuditEntry, AuditFilter } from "../../shadow/mod.ts";
import { StoreError } from "../../store/mod.ts";
import { shadowPage } from "../http/paging.ts";
import type { Call } from "../http/route.ts";

const ENTRIES_AT_ONCE = 200;
const BYTES_AT_ONCE = 256 * 1024;
/** A comment this often keeps proxies from closing a quiet feed. */
const HEARTBEAT_MS = 15_000;

/** A refusal of the first entries is thrown. After that the feed can only end, and be resumed. */
export async function changeFeed(
  { store, shadow, stopping, actor }: Call<unknown, unknown>,
  filter: AuditFilter,
  afterSeq: number | undefined,
): Promise<ReadableStream<Uint8Array>> {
  const read = async (): Promise<string> => {
    const query = {
      ...filter,
      afterSeq,
      ...shadowPage(BYTES_AT_ONCE, ENTRIES_AT_ONCE, store.files()),
      gapless: true,
    };
    const { entries, more, seq } = await shadow.audit(actor, query);
    afterSeq = more ? entries.at(-1)!.seq : seq;
    return entries.map(eventOf).join("");
  };
  let cancelled = false;
  const goesOn = (): boolean => !cancelled && !stopping.aborted && store.knows(actor.user);

  /** Waits for the next events or heartbeat. The text is empty if the feed is to end. */
  const next = async (): Promise<string> => {
    const heartbeatAt = performance.now() + HEARTBEAT_MS;
    while (goesOn()) {
      if (performance.now() > heartbeatAt) return ":\n\n";
      if (afterSeq! >= store.durableSeq) await shadow.nextRound();
      else {
        const events = await read().catch(async (error) => {
          if (!(error instanceof StoreError && error.code === "shadow-not-ready")) throw error;
          // A question that fails does so at once, and asking again at once would flood the log.
          await shadow.nextRound();
          return "";
        });
        if (events && goesOn()) return events;
      }
    }
    return "";
  };

  const first = `:\n\n${await read()}`;
  const encoder = new TextEncoder();
  return new ReadableStream({
    start: (controller) => controller.enqueue(encoder.encode(first)),
    async pull(controller) {
      const text = await next().catch((error) => {
        if (error instanceof StoreError) return "";
        throw error;
      });
      if (cancelled) return;
      if (text) controller.enqueue(encoder.encode(text));
      else controller.close();
    },
    cancel() {
      cancelled = true;
    },
  }, { highWaterMark: 0 });
}

function eventOf(entry: AuditEntry): string {
  return `id: ${entry.seq}\ndata: ${JSON.stringify(entry)}\n\n`;
}
