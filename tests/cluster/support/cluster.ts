/** Real nodes on a real PostgreSQL. On a busy machine any node may lose its lease at any time. */
import { randomUUID } from "node:crypto";
import { setTimeout } from "node:timers/promises";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { PASSWORD, Postgres } from "../../../bench/postgres.ts";
import { serve, tempFolder } from "../../support/server-process.ts";
import { wireTo } from "./wire.ts";

export const TOKEN = "cluster-token";
export const CURRENT = { "ksam-position": "current" };
const PATIENCE_MS = 150_000;

/** Starts PostgreSQL for the calling file, and returns what gives it. */
export function usePostgres(prepare = () => []) {
  let postgres;
  beforeAll(async () => void (postgres = await Postgres.create(...prepare())));
  afterAll(() => postgres?.[Symbol.asyncDispose]());
  return () => postgres;
}

/** Waits until `attempt` gives something, and returns that. */
export async function eventually(what, attempt) {
  for (const dueMs = Date.now() + PATIENCE_MS; Date.now() < dueMs; await setTimeout(50)) {
    const result = await attempt();
    if (result) return result;
  }
  throw new Error(`This never happened: ${what}`);
}

export class TestNode {
  folder = tempFolder();
  data = `${this.folder}/data`;
  /** All that its earlier processes printed. */
  #printed = "";

  constructor(cluster, wire, options) {
    Object.assign(this, { cluster, wire, options });
  }

  get databaseUrl() {
    return this.cluster.postgres.url(this.cluster.database, { port: this.wire.port });
  }

  get isRunning() {
    return !!this.server && !this.stopped;
  }

  printed() {
    return this.#printed + (this.server?.printed() ?? "");
  }

  async start({ alone = false } = {}) {
    const { env, ...options } = this.options;
    const cluster = alone ? {} : { KSAM_CLUSTER: this.databaseUrl };
    const server = await serve(this.folder, {
      direct: true,
      ...options,
      env: { KSAM_ADMIN_TOKEN: TOKEN, ...cluster, ...env },
    });
    this.#printed = this.printed();
    Object.assign(this, { server, url: server.url, stopped: false });
    server.exited.then(() => this.server === server && (this.stopped = true));
    return this;
  }

  stop(signal = "SIGTERM") {
    this.stopped = true;
    return this.server.stop(signal);
  }

  signal(name) {
    Deno.kill(this.server.child.pid, name);
  }

  /** One try. A request that got no reply has the status 0. */
  async send(line, sent, headers = {}, timeoutMs = PATIENCE_MS) {
    const [method, path] = line.split(" ");
    const raw = typeof sent === "string" || sent instanceof Uint8Array;
    try {
      const response = await fetch(this.url + path, {
        method,
        headers: {
          authorization: `Bearer ${TOKEN}`,
          ...!raw && { "content-type": "application/json" },
          ...headers,
        },
        body: raw ? sent : JSON.stringify(sent),
        signal: AbortSignal.timeout(timeoutMs),
      });
      const bytes = await response.bytes();
      const text = new TextDecoder().decode(bytes);
      const isJson = response.headers.get("content-type")?.match(/[/+]json$/);
      const { status } = response;
      return { status, headers: response.headers, bytes, text, body: isJson && JSON.parse(text) };
    } catch (error) {
      return { status: 0, headers: new Headers(), text: error.message, body: {} };
    }
  }

  /** Tries again while the cluster is unavailable, as a client should. */
  ask(line, sent, headers = {}) {
    let key = line.startsWith("GET") ? {} : { "idempotency-key": randomUUID() };
    return eventually(line, async () => {
      const reply = await this.send(line, sent, { ...key, ...headers });
      if (!reply.text.includes("does not take Idempotency-Key")) {
        return reply.status !== 0 && reply.status !== 503 && reply;
      }
      key = {};
    });
  }

  async must(line, sent, headers) {
    const reply = await this.ask(line, sent, headers);
    if (reply.status >= 300) throw new Error(`${line}: ${reply.text}`);
    return reply;
  }

  async json(line, sent, headers) {
    return (await this.must(line, sent, headers)).body;
  }

  async status() {
    return (await this.send("GET /v1/cluster", undefined, {}, 3000)).body;
  }
}

export class TestCluster {
  nodes = [];

  /** An empty database. All that is started on it ends with the test. */
  static async on(postgres) {
    const cluster = Object.assign(new TestCluster(), { postgres });
    cluster.database = await postgres.newDatabase();
    onTestFinished(async ({ task }) => {
      const running = cluster.nodes.filter(({ isRunning }) => isRunning);
      await Promise.all(running.map((node) => node.stop("SIGKILL")));
      for (const { wire } of cluster.nodes) wire.close();
      const printed = cluster.nodes.map((node) => node.printed()).join("\n----\n");
      if (task.result?.state === "fail") console.log(printed);
      expect(printed).not.toMatch(/met a bug|Uncaught/);
      for (const secret of [PASSWORD, encodeURIComponent(PASSWORD)]) {
        expect(printed).not.toContain(secret);
      }
    });
    return cluster;
  }

  async newNode(options = {}) {
    this.nodes.push(new TestNode(this, await wireTo(this.postgres.port), options));
    return this.nodes.at(-1);
  }

  async add(options) {
    return await (await this.newNode(options)).start();
  }

  /** The founder, and then the others at once. */
  async grow(count, options) {
    const first = await this.add(options);
    return [
      first,
      ...await Promise.all(Array.from({ length: count - 1 }, () => this.add(options))),
    ];
  }

  sql(text) {
    return this.postgres.query(this.database, text);
  }

  /** The node that leads and serves, among those given. */
  leader(nodes = this.nodes) {
    return eventually("a node leads", async () => {
      for (const node of nodes.filter(({ isRunning }) => isRunning)) {
        const { role, leader } = await node.status();
        if (role === "leader" && leader) return node;
      }
    });
  }

  /** The leader, and then the other nodes that run. */
  async ranked() {
    const leader = await this.leader();
    return [leader, ...this.nodes.filter((node) => node !== leader && node.isRunning)];
  }

  /** Holds the running nodes to the same bytes of each file and generation, and to `verify`. */
  async expectAlike() {
    const contentsOf = async (node) => {
      const { files } = await node.json("GET /v1/files", undefined, CURRENT);
      const contents = {};
      for (const file of files) {
        const { generations } = await node.json(`GET /v1/files/${file.name}/generations`);
        for (const { name } of [file, ...generations]) {
          const { text, headers } = await node.must(`GET /v1/files/${name}/export?format=ndjson`);
          expect(await node.json(`POST /v1/files/${name}/verify`)).toMatchObject({ problems: [] });
          contents[name] = { text, etag: headers.get("etag") };
        }
      }
      return contents;
    };
    const running = this.nodes.filter(({ isRunning }) => isRunning);
    const [first, ...others] = await Promise.all(running.map(contentsOf));
    for (const other of others) expect(other).toEqual(first);
    return first;
  }
}
