/** A file of many volumes, from its import to its export, and the memory that each step takes. */
import { createHash } from "node:crypto";
import { figure, MIB, printTable, type Settings, timeMs } from "./report.ts";
import { Server } from "./server.ts";
import { DATA, KEY_BYTES, writeKey } from "./workload.ts";
import { type Outcome, withShadow, wrk } from "./wrk.ts";

const RECORD_BYTES = 4096;
const RECORDS_A_CHUNK = 256;
/** With a million records in the other parts, this one has 6 GiB. */
const BYTES_PER_WORKLOAD_RECORD = 6 * 2 ** 30 / 1e6;
/** However slow the host is, the reads fill the default pool, and the inserts change all of it. */
const MIN_READS = 40_000;
const MIN_INSERTS = 15_000;

export async function benchLargeFile(
  { records: workload, seconds, folder }: Settings,
): Promise<void> {
  const chunks = Math.ceil(workload * BYTES_PER_WORKLOAD_RECORD / RECORD_BYTES / RECORDS_A_CHUNK);
  const records = chunks * RECORDS_A_CHUNK;
  const sizeMib = records * RECORD_BYTES / MIB;
  const directory = Deno.makeTempDirSync({ dir: folder });
  await using server = await Server.ksam(directory);
  await server.call("POST /v1/files", {
    name: "bench",
    maxDataLength: RECORD_BYTES,
    recordLength: RECORD_BYTES,
    key: { offset: 0, length: KEY_BYTES },
    codePage: "latin1",
  });

  const rows = [["Step", "Seconds", "Result", "Most memory so far, MiB"]];
  const step = async (name: string, work: () => Promise<string>): Promise<void> => {
    let result = "";
    const ms = await timeMs(async () => result = await work());
    rows.push([name, figure(ms / 1000), result, figure(server.memoryMib("VmHWM"))]);
  };
  const sent = createHash("sha1");
  await step("Import", async () => {
    const body = ReadableStream.from(
      inputChunks(chunks).map((chunk) => (sent.update(chunk), chunk)),
    );
    await (await server.send("POST /v1/files/bench/import?format=fixed", body)).text();
    const { volumes } = await server.call<{ volumes: number }>("GET /v1/files/bench");
    return `${figure(sizeMib)} MiB, ${volumes} volumes`;
  });
  await step("Export", async () => {
    const received = createHash("sha1");
    for await (
      const chunk of (await server.send("GET /v1/files/bench/export?format=fixed")).body!
    ) {
      received.update(chunk);
    }
    if (received.digest("hex") !== sent.digest("hex")) {
      throw new Error("The export differs from the import.");
    }
    return "The same bytes";
  });
  await step("The rest of the shadow's indexing", async () => {
    await server.shadowReady();
    return `shadow.db has ${figure(Deno.statSync(`${directory}/shadow.db`).size / MIB)} MiB`;
  });
  const rateOf = async (least: number, run: () => Promise<Outcome>): Promise<string> => {
    let [count, took] = [0, 0];
    while (count < least) {
      const { requests, rate } = await run();
      count += requests;
      took += requests / rate || seconds;
    }
    return `${figure(count / took)} a second`;
  };
  await step(
    "Random reads",
    () => rateOf(MIN_READS, () => wrk(server, { kind: "read", records, seconds })),
  );
  await step(
    "Random inserts into full volumes",
    () => rateOf(MIN_INSERTS, () => withShadow(server, { kind: "insert_large", records, seconds })),
  );
  await step("Verify", async () => {
    const verdict = await server.call<{ ok: boolean }>("POST /v1/files/bench/verify");
    if (!verdict.ok) throw new Error(`The file fails its check: ${JSON.stringify(verdict)}`);
    return "No problem";
  });
  printTable("A large file", rows);
  await server.stop();
  Deno.removeSync(directory, { recursive: true });
}

function* inputChunks(count: number): Generator<Uint8Array> {
  const filler = new TextEncoder().encode(
    DATA.repeat(RECORDS_A_CHUNK * RECORD_BYTES / DATA.length + 1),
  );
  for (let first = 0; first < count * RECORDS_A_CHUNK; first += RECORDS_A_CHUNK) {
    const chunk = filler.slice(0, RECORDS_A_CHUNK * RECORD_BYTES);
    for (let i = 0; i < RECORDS_A_CHUNK; i++) writeKey(chunk, i * RECORD_BYTES, first + i);
    yield chunk;
  }
}
