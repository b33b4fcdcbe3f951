import assert from "node:assert/strict";
import { startApi } from "../support/api.ts";

/** A server in memory, with short ways to load files and to run SQL and jobs. */
export async function startJobs(options = {}, disk = undefined) {
  const server = await startApi(disk, options);
  const { api } = server;
  const ok = ({ status, body }) => (assert(status < 300, body?.detail), body);
  const load = async (name, copybook, records, definition = {}) => {
    ok(await api("POST /v1/files", { name, copybook, codePage: "cp037", ...definition }));
    const lines = records.map((fields) => `${JSON.stringify({ fields })}\n`).join("");
    if (lines) ok(await api(`POST /v1/files/${name}/import?format=ndjson&force=true`, lines));
  };
  let count = 0;
  const put = async (steps, params = undefined) => {
    const name = `job${++count}`;
    ok(await api(`PUT /v1/jobs/${name}`, { steps, params }));
    return name;
  };
  return {
    ...server,
    ok,
    load,
    put,
    rows: async (sql, params) => ok(await api("POST /v1/sql", { sql, params })).rows,
    /** The detail of the statement's refusal. */
    async refusal(sql, params) {
      const { status, body } = await api("POST /v1/sql", { sql, params });
      assert(status === 422 || status === 404, `${sql} gave ${status} ${JSON.stringify(body)}`);
      return body.detail;
    },
    run: async (steps, body) =>
      ok(await api(`POST /v1/jobs/${await put(steps)}/runs?wait=true`, body)),
    fieldsOf: async (name) =>
      ok(await api(`GET /v1/files/${name}/records?limit=1000`)).records.map(({ fields }) => fields),
  };
}

export const ACCOUNT = "01 R. 05 ID PIC 9(4). 05 NAME PIC X(8). 05 BALANCE PIC S9(7)V99 COMP-3.";
export const BY_ID = { key: { fields: ["ID"] } };
export const ACCOUNTS = [
  { ID: 1, NAME: "ANN", BALANCE: "10.00" },
  { ID: 2, NAME: "BOB", BALANCE: "-2.50" },
  { ID: 3, NAME: "CY", BALANCE: "0.05" },
];
/** This takes far longer than any test, and no memory. */
export const ENDLESS = "select count(*) from range(1e15) where hash(range) = 1";
