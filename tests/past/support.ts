import { expect } from "vitest";
import { startApi } from "../support/api.ts";

export const COPYBOOK = `01 ACCOUNT.
  05 ID PIC X(4).
  05 OWNER PIC X(8).
  05 BALANCE PIC S9(5)V99.
  05 FILLER PIC X(6).`;
export const ACCOUNTS = {
  name: "a",
  copybook: COPYBOOK,
  codePage: "cp037",
  key: { fields: ["ID"] },
};
export const ROWS = [["A1", "ADAMS", "194.00"], ["B2", "BAKER", "-7.50"], ["11", "ADAMS", "0.25"]];

export const lines = (rows) =>
  rows.map(([ID, OWNER, BALANCE]) => JSON.stringify({ fields: { ID, OWNER, BALANCE } })).join("\n");

/** Adds helpers to a server. `ok` returns the body of a request that must succeed. */
export function withHelpers(server) {
  const ok = async (...request) => {
    const { status, body } = await server.api(...request);
    expect(status, body?.detail).toBeLessThan(300);
    return body;
  };
  return {
    ...server,
    ok,
    /** The status, the code and the detail of a request that is refused. */
    async refusal(...request) {
      const { status, body } = await server.api(...request);
      return `${status} ${body?.code} ${body?.detail}`;
    },
    rows: async (name, search = "") =>
      (await ok(`GET /v1/files/${name}/records${search}`)).records.map(({ fields }) =>
        Object.values(fields)
      ),
    load: (name, rows, mode = "insert") =>
      ok(`POST /v1/files/${name}/import?format=ndjson&mode=${mode}`, lines(rows)),
    /** Changes a record, and returns the number of that change. */
    async set(key, fields, name = "a") {
      await ok(`PUT /v1/files/${name}/records/${key}`, { fields });
      return server.store.durableSeq;
    },
    numbers: async (name = "a") =>
      (await ok(`GET /v1/files/${name}/generations`)).generations.map((each) => each.generation),
  };
}

/** A server whose file `a` has the three accounts. */
export async function startAccounts(definition = {}, options = {}) {
  const server = withHelpers(await startApi(undefined, options));
  await server.ok("POST /v1/files", { ...ACCOUNTS, ...definition });
  await server.load("a", ROWS);
  return server;
}
