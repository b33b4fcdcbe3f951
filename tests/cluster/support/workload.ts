/** Clients that move money and swap registers at any node, and record all that they see. */
import { setTimeout } from "node:timers/promises";
import { check, OPENING_BALANCE } from "./checker.ts";
import { CURRENT, eventually } from "./cluster.ts";

const ACCOUNTS = ["a", "b", "c", "d", "e", "f", "g", "h"];
export const REGISTERS = ["x", "y", "z"];
/** A client gives a paused node up after this long. */
const TIMEOUT_MS = 2500;

function outcomeOf({ status, body }) {
  if (status === 200) return "acknowledged";
  if (status === 412 || body.code === "cluster-unavailable") return "refused";
  if (status === 0 || body.code === "store-stopped") return "unknown";
  throw new Error(`A write got ${status}: ${body.detail}`);
}

function registerOf({ data }) {
  const [version, writer] = data.split(" ");
  return { version: Number(version), writer };
}

export class Workload {
  history = { swaps: [], reads: [], transfers: [], sums: [] };
  #tick = 0;
  #running = false;
  #clients = [];

  constructor(cluster, random) {
    Object.assign(this, { cluster, random });
  }

  async prepare(node) {
    for (const name of ["accounts", "ledger", "registers"]) {
      await node.must("POST /v1/files", { name });
    }
    const put = (file, data) => (key) => ({ op: "put", file, key, data });
    const operations = [
      ...ACCOUNTS.map(put("accounts", `${OPENING_BALANCE}`)),
      ...REGISTERS.map(put("registers", "0 nobody")),
    ];
    const { headers } = await node.must("POST /v1/transactions", { operations });
    const position = { "ksam-position": headers.get("ksam-position") };
    for (const each of this.cluster.nodes) await each.must("GET /v1/files", undefined, position);
  }

  start() {
    this.#running = true;
    const pick = () => this.random.pick(this.cluster.nodes);
    const register = () => this.random.pick(REGISTERS);
    const steps = [
      () => this.transfer(pick()),
      () => this.swap(pick(), register(), pick()),
      () => this.read(pick(), register()),
    ];
    this.#clients = [...steps, ...steps].map(async (step) => {
      while (this.#running) await step().then(() => setTimeout(10));
    });
    for (const client of this.#clients) client.catch(() => this.#running = false);
  }

  async stop() {
    this.#running = false;
    await Promise.all(this.#clients);
  }

  /** Waits until some more writes of each kind, all sent after this call, have been acknowledged. */
  async progress(count = 5) {
    const since = this.#tick;
    const enough = (writes) =>
      writes.filter(({ start, outcome }) => start > since && outcome === "acknowledged").length >=
        count;
    const { swaps, transfers } = this.history;
    await eventually("writes go on", () => !this.#running || (enough(swaps) && enough(transfers)));
    if (!this.#running) await this.stop();
  }

  /** A current read, or with `after` one that sends back the position of the client's own write. */
  async read(node, key, after) {
    const start = ++this.#tick;
    const headers = after ? { "ksam-position": after.position } : CURRENT;
    const path = `GET /v1/files/registers/records/${key}`;
    const reply = await node.send(path, undefined, headers, TIMEOUT_MS);
    if (reply.status === 0 || reply.status === 503) return undefined;
    if (reply.status !== 200) throw new Error(`A read got ${reply.text}`);
    const seen = registerOf(reply.body);
    const kind = after ? { ownVersion: after.version } : { current: true };
    this.history.reads.push({ key, start, end: ++this.#tick, ...kind, ...seen });
    return { ...seen, etag: reply.headers.get("etag") };
  }

  async swap(node, key, reader = node) {
    const seen = await this.read(node, key);
    if (!seen) return false;
    const start = ++this.#tick;
    const swap = { key, start, version: seen.version + 1, writer: `w${start}` };
    const reply = await node.send(
      `PUT /v1/files/registers/records/${key}`,
      { data: `${swap.version} ${swap.writer}` },
      { "if-match": seen.etag },
      TIMEOUT_MS,
    );
    this.history.swaps.push({ ...swap, end: ++this.#tick, outcome: outcomeOf(reply) });
    if (reply.status !== 200) return false;
    await this.read(reader, key, { ...swap, position: reply.headers.get("ksam-position") });
    return true;
  }

  async transfer(node) {
    const page = await node.send("GET /v1/files/accounts/records", undefined, {}, TIMEOUT_MS);
    if (page.status !== 200) return;
    const { records } = page.body;
    this.history.sums.push(records.reduce((sum, { data }) => sum + Number(data), 0));
    const from = this.random.pick(records);
    const to = this.random.pick(records.filter((each) => each !== from));
    const amount = this.random.between(1, 50);
    const start = ++this.#tick;
    const id = `t${start}`;
    const change = ({ key, data, etag }, by) => (
      { op: "rewrite", file: "accounts", key, data: `${Number(data) + by}`, ifMatch: etag }
    );
    const entry = { op: "insert", file: "ledger", key: id, data: `${amount}` };
    const operations = [change(from, -amount), entry, change(to, amount)];
    const reply = await node.send("POST /v1/transactions", { operations }, {}, TIMEOUT_MS);
    const outcome = outcomeOf(reply);
    this.history.transfers.push({ id, start, from: from.key, to: to.key, amount, outcome });
  }

  /** The checker's verdict, with the final state as `node` has it. */
  async faults(node) {
    const recordsOf = async (name) => {
      const { text } = await node.must(
        `GET /v1/files/${name}/export?format=ndjson`,
        undefined,
        CURRENT,
      );
      return text.split("\n").filter(Boolean).map((line) => JSON.parse(line));
    };
    const byKey = (records, valueOf) =>
      Object.fromEntries(records.map((record) => [record.key, valueOf(record)]));
    // A write whose client gave up may still be on its way, so the files are read until they rest.
    const readAll = () => Promise.all(["ledger", "accounts", "registers"].map(recordsOf));
    const [ledger, accounts, registers] = await eventually("the files rest", async () => {
      const [first, second] = [await readAll(), await readAll()];
      return JSON.stringify(first) === JSON.stringify(second) && first;
    });
    return check(this.history, {
      ledger: ledger.map(({ key }) => key),
      balances: byKey(accounts, ({ data }) => Number(data)),
      registers: byKey(registers, registerOf),
    });
  }
}
