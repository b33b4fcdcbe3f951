/** The server that the tasks share, and the made-up file that many of them use. */
import { expect } from "vitest";
import { codePage } from "../../src/layout/mod.ts";
import { serve, tempFolder } from "../support/server-process.ts";

export const server = await serve(tempFolder());

/** Makes a request that a test needs to succeed. */
export async function must(line, body) {
  const { status, text } = await server.api(line, body);
  expect(status, text).toBeLessThan(300);
  return text && JSON.parse(text);
}

const ATTACK = '<img src=x onerror="window.hit=1">';
export const COPYBOOK = `
       01  PART.
           05  PART-NO   PIC 9(5).
           05  PART-NAME PIC X(40).
           05  BIN       PIC X(2).
           05  PRICE     PIC 9(5)V99.`;
export const PARTS = codePage("cp037").encode(
  Array.from(
    { length: 900 },
    (_, i) =>
      String(i + 1).padStart(5, "0") + (i === 1 ? ATTACK : `WASHER, ${i % 30 + 2} MM`).padEnd(40) +
      `${"ABC"[i % 3]}1` + String(100 + i * 25).padStart(7, "0"),
  ).join(""),
);

export async function addParts(name, definition = {}) {
  await must("POST /v1/files", {
    name,
    copybook: COPYBOOK,
    codePage: "cp037",
    key: { fields: ["PART-NO"] },
    ...definition,
  });
  await must(`POST /v1/files/${name}/import?format=fixed`, PARTS);
}
export async function addUser(name, role) {
  return (await server.json("POST /v1/users", { name, role })).token;
}
export const fieldsOf = async (name, key) =>
  (await server.json(`GET /v1/files/${name}/records/${key}`)).fields;
