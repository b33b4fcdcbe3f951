import { Buffer } from "node:buffer";
import { codePage } from "../../src/layout/mod.ts";
import { startApi } from "../support/api.ts";

export const bytes = (hex) => Buffer.from(hex.replaceAll(" ", ""), "hex");
export const ebcdic = (text) => Buffer.from(codePage("cp037").encode(text));
export const joined = (...parts) => Buffer.concat(parts.flat().map((part) => Buffer.from(part)));
export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** A body that comes a few bytes at a time, so that every frame straddles chunks. */
export function inPieces(whole, size) {
  const count = Math.ceil(whole.length / size);
  return ReadableStream.from(times(count, (i) => whole.subarray(i * size, (i + 1) * size)));
}

/** One server, on which each call of the result makes a file with record numbers unless it has a key. */
export async function startFiles() {
  const { api } = await startApi();
  let count = 0;
  const newFile = async (definition) => {
    const path = `/v1/files/f${++count}`;
    const created = await api("POST /v1/files", {
      name: `f${count}`,
      key: "sequence",
      ...definition,
    });
    if (created.status !== 201) throw new Error(created.body.detail);
    const records = async (search = "") =>
      (await api(`GET ${path}/records?limit=1000${search}`)).body.records;
    return {
      path,
      created: created.body,
      load: async (query, body, headers) =>
        (await api(`POST ${path}/import?${query}`, body, headers)).body,
      save: (query) => api(`GET ${path}/export?${query}`),
      records,
      fields: async () => (await records()).map(({ fields }) => fields),
      hex: async () => (await records("&encoding=hex")).map(({ data }) => data),
    };
  };
  return { api, newFile };
}
