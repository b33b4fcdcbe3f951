import assert from "node:assert/strict";
import { startApi } from "../support/api.ts";

export const JSON_TYPE = { "content-type": "application/json" };
export const TODAY = "2020-06-15";

/** A line with each `[column, text]` in its place, counted from 1. */
export function line(...pieces) {
  return pieces.reduce(
    (text, [column, piece = ""]) => piece ? text.padEnd(column - 1) + piece : text,
    "",
  );
}

/** `each("mft", "02 06")` is two variants of a screen. `_` is a blank, and `~` an empty field. */
export function each(field, values) {
  return values.split(" ").map((value) => ({
    [field]: value.replaceAll("_", " ").replace(/^~$/, ""),
  }));
}

export const isModule = ({ tin, mft, taxPeriod }) =>
  /^(\d{3}-\d\d-\d{4}[*VWND]?|\d\d-\d{7}[PND]?)$/.test(tin) && /^\d\d$/.test(mft) &&
  /^(19|20)\d\d(0[1-9]|1[0-2])$/.test(taxPeriod);

/** A server in memory, with the terminal `desk` on a fixed day. */
export async function startDesk(disk) {
  const started = await startApi(disk);
  const { api } = started;
  const must = async (request, body) => {
    const reply = await api(request, body);
    assert.equal(reply.status, 200, reply.text);
    return reply.body;
  };
  let loadedTables = [];
  return {
    ...started,
    must,
    /** Leaves nothing of what came before. */
    async arrange({ scenario = {}, terminal = {}, tables = {} }) {
      await must("PUT /v1/compat/terminals/desk", { date: TODAY, ...terminal });
      await must("POST /v1/compat/scenario", { reset: true, ...scenario });
      for (const [name, entries] of loadedTables) {
        await must(`PUT /v1/compat/tables/${name}`, { entries: Array.isArray(entries) ? [] : {} });
      }
      loadedTables = Object.entries(tables);
      for (const [name, entries] of loadedTables) {
        await must(`PUT /v1/compat/tables/${name}`, { entries });
      }
    },
    /** `lines` are the reply's without their trailing blanks, and `texts` its messages'. */
    async send(screen, terminal = "desk") {
      const reply = await api(
        `POST /v1/compat/terminals/${terminal}/screen`,
        { screen },
        JSON_TYPE,
      );
      assert.equal(reply.status, 200, reply.text);
      const { messages, screen: shown } = reply.body;
      return {
        ...reply.body,
        texts: messages.map(({ text }) => text),
        lines: shown.map((text) => text.trimEnd()),
      };
    },
    account: (tin) => must(`GET /v1/compat/accounts/${tin}`),
    /** The bytes of every record of the reserved files. */
    state: () =>
      started.store.files().filter(({ name }) => /^(pcs|aims)\./.test(name))
        .flatMap(({ name, records }) =>
          [...records].map(({ data }) => `${name} ${new TextDecoder().decode(data)}`)
        ),
  };
}
