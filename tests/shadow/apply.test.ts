/** The follower's steps, taken by hand, in an order that a running server meets only by chance. */
import { expect, onTestFinished, test } from "vitest";
import { readBatch } from "../../src/shadow/base/record-batch.ts";
import { applyImportChanges, applyJournal } from "../../src/shadow/mirror/apply.ts";
import { Database } from "../../src/shadow/mirror/database.ts";
import { Mirror } from "../../src/shadow/mirror/mirror.ts";
import { createFile, readHistory, readImportChanges } from "../../src/store/mod.ts";
import { MemoryDisk } from "../support/memory-disk.ts";
import { tempFolder } from "../support/server-process.ts";
import { admin, load, openStore, pair, put } from "../support/store.ts";

test("rows that were loaded from after an import are not ready when the import is", async () => {
  const store = await openStore(new MemoryDisk());
  const database = await Database.open(`${tempFolder()}/shadow.db`, true);
  onTestFinished(() => database.close());
  const mirror = await Mirror.open(database, store.journalId);
  async function applyUpTo(position) {
    const portion = () => readHistory(store, mirror.state.position, position);
    const needs = await applyJournal(mirror, portion(), {});
    if (!needs) return;
    for (const entries of readImportChanges(store, needs.contentId)) {
      await applyImportChanges(mirror, entries, needs);
    }
    await applyJournal(mirror, portion(), { supplied: needs.contentId });
  }

  await createFile(store, admin, { name: "f" });
  await put(store, "f", "A", "old");
  const { id, entry } = store.file(admin, "f");
  await applyUpTo(store.journalPosition);
  await mirror.arrange([entry]);

  await load(store, "f", "upsert", [pair("A", "imported")]);
  const afterImport = store.journalPosition;
  await put(store, "f", "A", "new");
  await put(store, "f", "B", "new");
  const snapshot = await store.snapshot(admin, "f");
  await mirror.load([readBatch(snapshot, undefined)]);
  snapshot.close();

  // The rows now say that A is "imported" and B is "new", which the file never did.
  await applyUpTo(afterImport);
  expect(() => mirror.readyTable(id)).toThrow("not ready");
  await applyUpTo(store.journalPosition);
  expect(() => mirror.readyTable(id)).not.toThrow();
});
