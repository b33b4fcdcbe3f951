import { expect } from "vitest";
import { startApi } from "../support/api.ts";
import { depth } from "../support/depth.ts";
import { seededTest } from "../support/random.ts";
import { all, copybookOf, ok } from "./support.ts";

const copybook = copybookOf("05 ID PIC 999.", "05 N PIC S9(18) COMP-3.", "05 FILLER PIC X(300).");
const SEEDS = depth(1, 4);
const NAMES = ["a", "b", "c"];

seededTest(
  "queries and the audit trail equal a model's, whatever happens",
  SEEDS,
  async (random) => {
    let server = await startApi();
    const api = (...args) => server.api(...args);
    const files = new Map();
    const trail = [];
    const log = (op, file, id = null, before = null, after = null) =>
      trail.push([op, file, id, before, after]);
    const put = (name, id, N) => {
      const before = files.get(name).get(id);
      log(before ? "rewrite" : "insert", name, id, before, N);
      files.get(name).set(id, N);
    };
    const record = () => [random.below(30), String(BigInt(random.between(-999, 999)) * 10n ** 15n)];
    const freeName = () => random.pick(NAMES.filter((name) => !files.has(name)));

    const steps = {
      async write(name) {
        const operations = Array.from({ length: random.between(1, 5) }, () => {
          const [ID, N] = record();
          const before = files.get(name).get(ID);
          if (!before || random.chance(0.5)) {
            return put(name, ID, N), { op: "put", file: name, fields: { ID, N } };
          }
          log("delete", name, ID, before);
          files.get(name).delete(ID);
          return { op: "delete", file: name, key: String(ID) };
        });
        ok(await api("POST /v1/transactions", { operations }));
      },
      async import(name) {
        const mode = random.pick(["upsert", "replace"]);
        const records = new Map(Array.from({ length: random.between(1, 12) }, record));
        const body = [...records].map(([ID, N]) => JSON.stringify({ ID, N })).join("\n");
        ok(await api(`POST /v1/files/${name}/import?format=ndjson&mode=${mode}`, body));
        if (mode === "replace" || files.get(name).size === 0) files.set(name, records);
        else for (const [id, N] of [...records].sort(([a], [b]) => a - b)) put(name, id, N);
        log("import", name);
      },
      async rename(name, to = freeName()) {
        if (!to) return;
        ok(await api(`PATCH /v1/files/${name}`, { name: to }));
        files.set(to, files.get(name)).delete(name);
        log("rename", name);
      },
      async drop(name) {
        ok(await api(`DELETE /v1/files/${name}`));
        files.delete(name);
        log("drop", name);
      },
      async create(_, name = freeName()) {
        if (!name) return;
        const indexes = random.pick([[], ["N"]]);
        ok(
          await api("POST /v1/files", {
            name,
            copybook,
            codePage: "cp037",
            key: { fields: ["ID"] },
            indexes,
          }),
        );
        files.set(name, new Map());
        log("create", name);
      },
      async restart() {
        const { shadow, store, disk } = server;
        await shadow.close();
        if (random.chance(0.5)) await store.close();
        server = await startApi(disk.afterPowerLoss(random), { path: shadow.options.path });
      },
      async deleteShadow() {
        await Deno.remove(server.shadow.options.path).catch(() => {});
      },
      async check(name) {
        const [, bound] = record();
        const wanted = [...files.get(name)].filter(([, N]) => BigInt(N) >= BigInt(bound))
          .sort(([a, m], [b, n]) => Number(BigInt(m) - BigInt(n)) || a - b);
        const where = [{ field: "N", op: "ge", value: bound }];
        const found = await all(api, `POST /v1/files/${name}/query`, {
          where,
          orderBy: "N",
          limit: 5,
        });
        expect(found.map(({ fields }) => [fields.ID, fields.N])).toEqual(wanted);
        const sum = String(wanted.reduce((total, [, N]) => total + BigInt(N), 0n));
        expect(ok(await api(`POST /v1/files/${name}/totals`, { where, sum: ["N"] })).groups)
          .toEqual([{ by: {}, count: wanted.length, sums: { N: sum } }]);
        expect(ok(await api(`POST /v1/files/${name}/verify`)).problems).toEqual([]);
        const entries = await all(api, "GET /v1/audit?limit=1000");
        expect(entries.map(({ seq }) => seq)).toEqual(trail.map((_, i) => i + 1));
        expect(
          entries.map((
            { op, file, key, before, after },
          ) => [op, file, key && +key, before?.fields.N ?? null, after?.fields.N ?? null]),
        )
          .toEqual(trail);
      },
    };

    const weights = {
      write: 12,
      import: 5,
      check: 6,
      create: 2,
      rename: 2,
      drop: 1,
      restart: 1,
      deleteShadow: 1,
    };
    const bag = Object.entries(weights).flatMap(([step, weight]) => Array(weight).fill(step));
    for (let i = 0; i < 150; i++) {
      const name = random.pick([...files.keys()]);
      await steps[name ? random.pick(bag) : "create"](name);
    }
    for (const name of files.keys()) await steps.check(name);
  },
);
