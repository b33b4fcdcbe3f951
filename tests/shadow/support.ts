import { expect } from "vitest";
import { startApi } from "../support/api.ts";

export const copybookOf = (...entries) =>
  ["01 R.", ...entries].map((entry) => `       ${entry}`).join("\n");

/** A server with the file `t`, whose key is `ID`, and a record for each set of fields. */
export async function withFile(entries, records, definition = {}) {
  const server = await startApi();
  await addFile(server, "t", entries, records, definition);
  const ids = async (body) =>
    (await all(server.api, "POST /v1/files/t/query", body)).map(({ key }) => +key);
  const where = (field, op, value) => ids({ where: [{ field, op, value }] });
  const totals = async (body) => ok(await server.api("POST /v1/files/t/totals", body)).groups;
  return { ...server, ids, where, totals };
}

export async function addFile({ api }, name, entries, records, definition = {}) {
  const copybook = copybookOf("05 ID PIC 9(6).", ...entries);
  ok(
    await api("POST /v1/files", {
      name,
      copybook,
      codePage: "cp037",
      key: { fields: ["ID"] },
      ...definition,
    }),
  );
  const lines = records.map((fields, i) => JSON.stringify({ fields: { ID: i + 1, ...fields } }));
  ok(await api(`POST /v1/files/${name}/import?format=ndjson`, lines.join("\n")));
}

export function ok({ status, body }) {
  expect(status, body?.detail).toBeLessThan(300);
  return body;
}

/** The items of every page of a list. */
export async function all(api, line, body) {
  const items = [];
  let page;
  do {
    const paged = page && !body ? `${line}${line.includes("?") ? "&" : "?"}page=${page}` : line;
    const { next, ...list } = ok(await api(paged, body && { ...body, page }));
    items.push(...Object.values(list)[0]);
    page = next;
  } while (page);
  return items;
}

/** Runs SQL on `shadow.db` from another process: two SQLites in one would share their locks. */
export function outside(shadow, statement) {
  const script = `const db = new (await import("node:sqlite")).DatabaseSync(Deno.args[0]);
    db.exec("PRAGMA busy_timeout = 20000");
    console.log(JSON.stringify(db.prepare(Deno.args[1]).all()));`;
  const args = ["eval", script, shadow.options.path, statement];
  const { stdout, stderr } = new Deno.Command(Deno.execPath(), { args }).outputSync();
  expect(new TextDecoder().decode(stderr)).toBe("");
  return JSON.parse(new TextDecoder().decode(stdout));
}
