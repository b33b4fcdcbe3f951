import { describe, expect, test } from "vitest";
import { ACCOUNT, ACCOUNTS, BY_ID, ENDLESS, startJobs } from "./support.ts";

const { api, as, addUser, load, ok, put, run, rows, fieldsOf, store } = await startJobs();
let files = 0;
async function accounts(definition = {}) {
  await load(`a${++files}`, ACCOUNT, ACCOUNTS, { ...BY_ID, ...definition });
  return `a${files}`;
}
const into = (file, mode, sql, name = `${mode}-${file}`) => ({ name, sql, into: { file, mode } });
const raise = (file, where = true) =>
  into(file, "upsert", `select id, balance + 1 as balance from ${file} where ${where}`);
const balances = async (file) => (await fieldsOf(file)).map(({ BALANCE }) => BALANCE).join(" ");
const UNTOUCHED = "10.00 -2.50 0.05";

/** Starts a run whose commit waits for a lock, so that `meanwhile` comes after its moment. */
async function runAround(steps, meanwhile, starter = api) {
  const gate = `a0gate${++files}`;
  await load(gate, ACCOUNT, ACCOUNTS, BY_ID);
  const job = await put([...steps, raise(gate)]);
  const { promise, resolve } = Promise.withResolvers();
  const held = store.hold({ user: { name: "admin", role: "admin" } }, gate, () => promise);
  const { id } = ok(await starter(`POST /v1/jobs/${job}/runs`));
  await meanwhile(id);
  resolve();
  await held;
  const ended = ok(await api(`GET /v1/runs/${id}?wait=true`));
  expect(await balances(gate)).toBe(ended.status === "succeeded" ? "11.00 -1.50 1.05" : UNTOUCHED);
  return ended;
}

describe("a job", () => {
  test("is stored, read, listed, replaced and deleted", async () => {
    const job = { params: { n: 1 }, steps: [{ name: "s", sql: "select $n from later" }] };
    const made = await api("PUT /v1/jobs/Nightly", job);
    expect([made.status, made.body]).toEqual([
      201,
      { name: "nightly", owner: "admin", files: ["later"], ...job },
    ]);
    const etag = made.headers.get("etag");
    expect((await api("PUT /v1/jobs/nightly", made.body, { "if-match": etag })).status).toBe(200);
    expect((await api("GET /v1/jobs")).body.jobs).toMatchObject([{ name: "nightly" }]);
    expect((await api("POST /v1/jobs/nightly/runs")).body.code).toBe("file-not-found");
    expect((await api("DELETE /v1/jobs/nightly")).status).toBe(204);
    expect((await api("GET /v1/jobs/nightly")).status).toBe(404);
  });

  const step = { name: "s", sql: "select 1" };
  test.each([
    [[step, { ...step, name: "S" }], "Step S: An earlier step has the same name"],
    [[{ ...step, sql: "delete from x" }], "Step s: The SQL must be one SELECT"],
    [[{ ...step, sql: "select $day" }], "$day"],
    [[into("x", "replace", "select 1"), into("x", "insert", "select 1")], "no other step"],
    [
      [{ ...step, into: { file: "x", definition: { copybook: "01 R PIC Q." } } }],
      "needs a codePage",
    ],
  ])("is refused if it cannot run: %#", async (steps, cause) => {
    const { status, body } = await api("PUT /v1/jobs/bad", { steps });
    expect([status, body.detail]).toEqual([422, expect.stringContaining(cause)]);
  });

  test("takes parameters, with defaults", async () => {
    const job = await put([{ name: "s", sql: "select $a * $b" }], { a: null, b: "1.10" });
    const start = (params) => api(`POST /v1/jobs/${job}/runs?wait=true`, { params });
    const { id } = ok(await start({ a: 3 }));
    expect((await api(`GET /v1/runs/${id}/steps/s`)).body.rows).toEqual([["3.30"]]);
    expect((await start({})).body.detail).toBe("The run needs a value for a.");
    expect((await start({ a: 1, c: 1 })).body.detail).toContain('no parameter "c"');
  });
});

describe("a run", () => {
  test("inserts, rewrites and deletes, replaces and creates, all in one commit", async () => {
    const [a, b] = [await accounts({ keepGenerations: 2 }), await accounts()];
    const definition = {
      copybook: "01 R. 05 ALL-SUM PIC S9(5)V99.",
      key: "sequence",
      codePage: "cp037",
    };
    const ended = await run([
      raise(a, "id = 1"),
      into(a, "delete", `select *, 1 as other from ${a} where id = 2`),
      into(a, "insert", "select 9 as id, 'NEW' as name"),
      into(b, "replace", `select id + 10 as id, balance from "upsert-${a}"`),
      {
        name: "sum",
        sql: `select sum(balance) all_sum from ${a}`,
        into: { file: "sum", definition },
      },
    ]);
    expect(ended).toMatchObject({ status: "succeeded", progress: { phase: "done", done: 5 } });
    expect(ended.steps[1]).toMatchObject({ rowCount: 1, written: { file: a, deleted: 1 } });
    expect(await fieldsOf(a)).toEqual([
      { ID: 1, NAME: "ANN", BALANCE: "11.00" },
      ACCOUNTS[2],
      { ID: 9, NAME: "NEW", BALANCE: "0.00" },
    ]);
    expect(await fieldsOf(b)).toEqual([{ ID: 11, NAME: "", BALANCE: "11.00" }]);
    expect(await fieldsOf("sum")).toEqual([{ "ALL-SUM": "7.55" }]);
    expect(await balances(`${a}@0`)).toBe(UNTOUCHED);

    const { entries } = ok(await api(`GET /v1/audit?via=job&limit=1000`));
    const own = entries.filter(({ origin }) => origin.endsWith(ended.id));
    expect(own.map(({ op }) => op).sort().join()).toBe(
      "create,delete,import,import,insert,rewrite,run",
    );
    const found = ok(await api(`POST /v1/files/${a}/query`, {}));
    expect(found.records.map(({ fields }) => fields.ID)).toEqual([1, 3, 9]);
  });

  test("keeps every byte that no column names", async () => {
    await load(
      "raw",
      "01 R. 05 ID PIC X. 05 FILLER PIC XX. 05 N PIC S9 COMP-3. 05 M PIC S9 COMP-3.",
      [],
      {
        ...BY_ID,
        recordLength: 6,
      },
    );
    ok(await api("POST /v1/files/raw/records?encoding=hex", { data: "c100ff1cabee" }));
    await run([into("raw", "upsert", "select id, n + 1 as n from raw")]);
    expect((await api("GET /v1/files/raw/records/c1?encoding=hex")).body.data).toBe("c100ff2cabee");
  });

  test("copies tables, record types, keys that lie apart and plain records", async () => {
    const typed = { key: "sequence", recordTypes: [{ field: "T", views: { D: "DTL", T: "TRL" } }] };
    const copybook =
      `01 DTL. 05 T PIC X. 05 N PIC 9. 05 L OCCURS 0 TO 3 DEPENDING ON N. 10 Q-1 PIC S9V9.
                      01 TRL. 05 T PIC X. 05 C PIC 9(18).`;
    await load("t1", copybook, [{ DTL: { L: [{ "Q-1": "-1.5" }] } }, { TRL: { C: "7" } }], typed);
    await load("t2", copybook, [], typed);
    for (const name of ["p1", "p2"]) ok(await api("POST /v1/files", { name }));
    for (const name of ["k1", "k2"]) await load(name, ACCOUNT, []);
    ok(await api("PUT /v1/files/p1/records/a", { data: "é " }));
    ok(await api("PUT /v1/files/k1/records/a", { fields: ACCOUNTS[0] }));
    const ended = await run([
      into("t2", "insert", "from t1 where l[1].q_1 < 0 or c = 7"),
      ...["p", "k"].map((f) => into(`${f}2`, "insert", `from ${f}1`)),
    ]);
    expect(ended.error).toBeUndefined();
    const bytesOf = async (name) => (await api(`GET /v1/files/${name}/records?encoding=hex`)).body;
    for (const f of ["t", "p", "k"]) expect(await bytesOf(`${f}2`)).toEqual(await bytesOf(`${f}1`));
  });

  test.each([
    [
      "upsert",
      "select id, balance * 1.5 as balance from $F",
      /Row 3: Field BALANCE.*0\.075.*places/,
    ],
    ["upsert", "select 1 as id, 1e7 as balance", /Row 1: Field BALANCE.*too large/],
    ["upsert", "select 1 as id, 'LONGER THAN 8' as name", /Row 1: Field NAME/],
    ["upsert", "select null as id, 'X' as name", /Row 1: .*ID.*null/],
    ["upsert", "select 1 as id, 2 as blance", /"blance" is no field/],
    ["upsert", "select 1 as balance", /Add a column for ID/],
    [
      "upsert",
      "select 1 as id union all select 1",
      /Row 2 has the key "0001", which row 1 has too/,
    ],
    ["insert", "select 2 as id", /Row 1: .* has a record with the key "0002"/],
    ["insert", "select 4 as id, 'ANN' as name", /alternate key name .* is unique/],
    ["delete", "select 4 as id", /Row 1: .* has no record with the key "0004"/],
  ])("writes nothing if a row does not fit: %s %s", async (mode, sql, cause) => {
    const alternateKeys = [{ name: "name", fields: ["NAME"] }];
    const [a, b] = [await accounts(), await accounts({ alternateKeys })];
    const ended = await run([raise(a), into(b, mode, sql.replace("$F", b), "bad")]);
    expect(ended).toMatchObject({ status: "failed", error: { step: "bad" } });
    expect(ended.error.detail).toMatch(cause);
    expect([await balances(a), await balances(b)]).toEqual([UNTOUCHED, UNTOUCHED]);
  });

  test("keeps an alternate key up, and can be undone", async () => {
    const a = await accounts({
      alternateKeys: [{ name: "name", fields: ["NAME"], duplicates: true }],
    });
    await run([
      into(a, "delete", "select 1 as id"),
      into(a, "upsert", "select 3 id, 'AL' as name"),
    ]);
    const { records } = ok(await api(`GET /v1/files/${a}/records?by=name`));
    expect(records.map(({ fields }) => fields.NAME)).toEqual(["AL", "BOB"]);
    const seq = store.durableSeq;
    expect(ok(await api(`POST /v1/files/${a}/verify`)).problems).toEqual([]);
    ok(await api(`POST /v1/audit/${seq}/undo`));
    expect(await fieldsOf(a)).toEqual(ACCOUNTS);
  });

  test("fails at a check that gives rows, and shows them", async () => {
    const a = await accounts();
    const ended = await run([
      raise(a),
      { name: "overdrawn", sql: `select name from ${a} where balance < 0`, check: true },
      { name: "later", sql: "select 1" },
    ]);
    expect(ended).toMatchObject({
      status: "failed",
      error: { code: "check-failed", step: "overdrawn" },
      steps: [{ status: "succeeded" }, { status: "failed", rows: [["BOB"]] }, {
        status: "skipped",
      }],
    });
    expect((await api(`GET /v1/runs/${ended.id}/steps/overdrawn`)).body.rows).toEqual([["BOB"]]);
    expect((await api(`GET /v1/runs/${ended.id}/steps/later`)).status).toBe(409);
    expect(await balances(a)).toBe(UNTOUCHED);
  });

  test("warns of a number that it leaves unset", async () => {
    const a = await accounts();
    const { warnings } = await run([into(a, "upsert", "select 1 as id, null as balance")]);
    expect(warnings).toEqual([expect.stringContaining("BALANCE is null in 1 of the rows")]);
    expect((await fieldsOf(a))[0].BALANCE).toBeNull();
  });

  test("can be tried, which finds what a commit would", async () => {
    const a = await accounts();
    const tried = await run([raise(a)], { dryRun: true });
    expect(tried).toMatchObject({ status: "succeeded", steps: [{ written: { rewritten: 3 } }] });
    expect(await balances(a)).toBe(UNTOUCHED);
    const twice = into(a, "insert", "select 7 as id from range(2)");
    expect((await run([twice], { dryRun: true })).error.code).toBe("duplicate-key");
  });

  test("starts once for one Idempotency-Key", async () => {
    const a = await accounts();
    const line = `POST /v1/jobs/${await put([raise(a)])}/runs?wait=true`;
    const send = () => api(line, undefined, { "idempotency-key": "night-1" });
    const replies = [...await Promise.all([send(), send()]), await send()];
    expect(new Set(replies.map(({ text }) => text)).size).toBe(1);
    expect(await balances(a)).toBe("11.00 -1.50 1.05");
  });

  test("can be cancelled in its SQL, and while it waits to commit", async () => {
    const job = await put([{ name: "s", sql: ENDLESS }]);
    const { id } = ok(await api(`POST /v1/jobs/${job}/runs`));
    await expect.poll(async () => (await api(`GET /v1/runs/${id}`)).body.progress.phase, {
      timeout: 60_000,
    })
      .toBe("computing");
    expect((await api(`POST /v1/runs/${id}/cancel`)).body.status).toBe("cancelled");
    const ended = await runAround([], async (id) => {
      await expect.poll(async () => (await api(`GET /v1/runs/${id}`)).body.progress.phase, {
        timeout: 60_000,
      })
        .toBe("writing");
      await api(`DELETE /v1/runs/${id}`);
    });
    expect(ended.status).toBe("cancelled");
  });
});

describe("a change that is made meanwhile", () => {
  const patch = (file, key) => async () =>
    ok(await api(`PATCH /v1/files/${file}/records/${key}`, { fields: { BALANCE: "77.00" } }));

  test("is not seen, and is kept if the run writes other records", async () => {
    const a = await accounts();
    const sum = into(a, "upsert", `select 1 as id, sum(balance) as balance from ${a}`);
    expect((await runAround([sum], patch(a, "0002"))).status).toBe("succeeded");
    expect(await balances(a)).toBe("7.55 77.00 0.05");
  });

  test.each(["upsert", "delete", "replace"])(
    "fails the %s that would overwrite it",
    async (mode) => {
      const a = await accounts();
      const ended = await runAround([into(a, mode, `from ${a}`)], patch(a, "0002"));
      expect(ended.error).toMatchObject({ code: "run-conflict" });
      expect(await balances(a)).toBe("10.00 77.00 0.05");
    },
  );

  test.each([
    ["a delete", (a) => api(`DELETE /v1/files/${a}/records/0001`), "run-conflict"],
    ["readOnly", (a) => api(`PATCH /v1/files/${a}`, { readOnly: true }), "read-only"],
    ["a lock", (a) => api(`POST /v1/files/${a}/locks`, { leaseSeconds: 600 }), "locked"],
  ])("such as %s is honoured", async (_, change, code) => {
    const a = await accounts();
    expect((await runAround([raise(a)], async () => ok(await change(a)))).error.code).toBe(code);
  });

  test("such as the end of the user's token is honoured", async () => {
    const gone = as(await addUser("gone", "writer"));
    const ended = await runAround([], () => api("DELETE /v1/users/gone"), gone);
    expect(ended.error.code).toBe("unauthorized");
  });
});

test("a run has the rights of whoever starts it, and is seen by few", async () => {
  const a = await accounts();
  const [reader, writer, other, narrow] = [
    await addUser("reader", "reader"),
    await addUser("writer", "writer"),
    await addUser("other", "writer"),
    await addUser("narrow", "admin", ["pub.*"]),
  ].map(as);
  const [raising, replacing] = [
    await put([raise(a)]),
    await put([into(a, "replace", `from ${a}`)]),
  ];
  expect((await reader(`POST /v1/jobs/${raising}/runs`)).status).toBe(403);
  expect((await writer(`POST /v1/jobs/${replacing}/runs`)).status).toBe(403);
  expect((await narrow(`POST /v1/jobs/${raising}/runs`)).status).toBe(404);
  expect((await narrow("PUT /v1/jobs/mine", { steps: [raise(a)] })).status).toBe(403);
  expect((await writer(`PUT /v1/jobs/${raising}`, { steps: [raise(a)] })).status).toBe(403);

  const { id, status } = ok(await writer(`POST /v1/jobs/${raising}/runs?wait=true`));
  expect(status).toBe("succeeded");
  for (const [user, status] of [[writer, 200], [api, 200], [other, 404], [narrow, 404]]) {
    expect((await user(`GET /v1/runs/${id}/steps/upsert-${a}`)).status).toBe(status);
    expect((await user("GET /v1/runs")).text.includes(id)).toBe(status === 200);
  }
  expect(await rows(`select sum(balance) from ${a}`)).toEqual([["10.55"]]);
});
