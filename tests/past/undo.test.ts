import { expect, test } from "vitest";
import { importTogether } from "../../src/store/mod.ts";
import { admin, pair, sourceOf, stateOf } from "../support/store.ts";
import { ROWS, startAccounts } from "./support.ts";

const undo = (seq) => `POST /v1/audit/${seq}/undo`;
const put = (key, OWNER) => ({ op: "put", file: "a", key, fields: { OWNER } });

test("a transaction is taken back whole, across files and a swap of unique values", async () => {
  const { ok, set, store } = await startAccounts();
  await set("11", { OWNER: "CLARK" });
  await ok("PATCH /v1/files/a", { alternateKeys: [{ name: "owner", fields: ["OWNER"] }] });
  await ok("POST /v1/files", { name: "log" });
  const [before, first] = [await stateOf(store), store.durableSeq + 1];
  await ok("POST /v1/transactions", {
    operations: [
      put("A1", "SPARE"),
      put("B2", "ADAMS"),
      put("A1", "BAKER"),
      { op: "delete", file: "a", key: "11" },
      { op: "insert", file: "log", key: "k", data: "swap" },
    ],
  });
  const after = await stateOf(store);
  expect(await ok(undo(first + 2))).toEqual({ from: first, to: first + 4, changes: 5 });
  expect(await stateOf(store)).toEqual(before);
  const { entries } = await ok("GET /v1/audit?file=a&op=undo");
  expect(entries[0].details).toEqual({ from: first, to: first + 4 });
  await ok(undo(entries[0].seq));
  expect(await stateOf(store)).toEqual(after);
});

test("a record that has changed since is named, and a run is backed out last first", async () => {
  const { api, ok, set, rows, store } = await startAccounts();
  await ok("POST /v1/transactions", { operations: [put("A1", "ONE"), put("B2", "ONE")] });
  const [first, second] = [store.durableSeq, await set("A1", { OWNER: "TWO" })];
  await ok("PATCH /v1/files/a", { name: "b" });
  const state = await stateOf(store);
  const { body } = await api(undo(first));
  expect(body).toMatchObject({ status: 409, code: "changed-since", file: "b", key: "A1" });
  expect(await stateOf(store)).toEqual(state);
  for (const seq of [second, first]) await ok(undo(seq));
  expect(await rows("b")).toEqual(ROWS);
  expect((await api(undo(first))).status).toBe(409);
});

test("an undo does not take a unique value that another record has since got", async () => {
  const { ok, set, refusal } = await startAccounts();
  await set("11", { OWNER: "CLARK" });
  await ok("PATCH /v1/files/a", { alternateKeys: [{ name: "owner", fields: ["OWNER"] }] });
  const seq = await set("A1", { OWNER: "OTHER" });
  await set("B2", { OWNER: "ADAMS" });
  expect(await refusal(undo(seq))).toMatch(/^409 duplicate-key .* "B2"/);
});

test("imports that merged are taken back, and the shadow follows", async () => {
  const { ok, load, set, rows, refusal, store, create } = await startAccounts();
  await load("a", [["A1", "NEW", "1"], ["C3", "NEW", "2"]], "upsert");
  const merged = store.durableSeq;
  const later = await set("C3", { OWNER: "LATER" });
  expect(await refusal(undo(merged - 1))).toMatch(/^409 changed-since .* "C3"/);
  expect(await refusal(undo(2))).toMatch(/^409 changed-since/);
  await ok(undo(later));
  expect(await ok(undo(merged))).toEqual({ from: merged - 2, to: merged, changes: 2 });
  expect(await rows("a")).toEqual(ROWS);
  expect(await ok("POST /v1/files/a/verify")).toEqual({ ok: true, problems: [] });
  const { entries } = await ok("GET /v1/audit?reverse=true&limit=3");
  expect(entries.map(({ op, key }) => [op, key])).toEqual([["undo", null], ["delete", "C3"], [
    "rewrite",
    "A1",
  ]]);
  await ok(undo(2));
  expect(await rows("a")).toEqual([]);
  await ok(undo(store.durableSeq));
  expect(await rows("a")).toEqual(ROWS);

  for (const name of ["x", "y"]) await create({ name }, ["A"]);
  const state = await stateOf(store);
  await importTogether(
    store,
    admin,
    ["x", "y"].map((name) => ({
      name,
      mode: "upsert",
      source: sourceOf([pair("A", "1"), pair("B", "2")]),
    })),
  );
  await ok(undo(store.durableSeq));
  expect(await stateOf(store)).toEqual(state);
});

test("what cannot be undone says why", async () => {
  const { api, as, addUser, ok, load, create, refusal, store } = await startAccounts({
    keepGenerations: 2,
  });
  const reasonFor = (seq = store.durableSeq) => refusal(undo(seq));
  for (const seq of [0, 99, "x"]) expect(await reasonFor(seq)).toMatch(/^404 change-not-found/);
  expect(await reasonFor(1)).toMatch(/^409 cannot-undo .* the event create/);
  await api("GET /v1/files/a/export?format=fixed");
  expect(await reasonFor()).toMatch(/changed no record/);
  await load("a", ROWS, "replace");
  expect(await reasonFor()).toMatch(/Restore its generation 1/);

  await create({ name: "secret" }, ["A"]);
  await ok("POST /v1/transactions", {
    operations: [{ op: "delete", file: "a", key: "A1" }, {
      op: "delete",
      file: "secret",
      key: "A",
    }],
  });
  const both = store.durableSeq;
  const held = as(await addUser("held", "admin", ["a"]));
  const [own, hidden] = [await held(undo(both - 1)), await held(undo(both))];
  expect([own.status, hidden.status, own.text.includes("secret")]).toEqual([403, 404, false]);
  await ok("POST /v1/files/a/redefine", { definition: { codePage: "latin1" }, convert: "fields" });
  expect(await reasonFor(both)).toMatch(/^409 cannot-undo .* another layout/);
  await ok("DELETE /v1/files/secret");
  expect(await reasonFor(both)).toMatch(/deleted/);

  await ok("PUT /v1/compat/terminals/desk", { type: "service-center", campus: "OSC" });
  expect(await reasonFor()).toMatch(/^403 forbidden .* reserved/);
});
