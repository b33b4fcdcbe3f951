import { expect, test } from "vitest";
import { startApi } from "../support/api.ts";
import { hex } from "../support/model.ts";
import { SHARED } from "./shared.ts";

const COBRIX = `${SHARED}/data/cobrix`;
const { cases } = JSON.parse(Deno.readTextFileSync(`${COBRIX}/manifest.json`));

/** Keeps every digit of a bare number. */
const parseExactly = (line) =>
  JSON.parse(line, (_, value, { source }) => typeof value === "number" ? { source } : value);
const plain = (number) => String(number).replace(/(\.\d*?)0+$/, "$1").replace(/\.$/, "");

/** Counts the values that it has compared, allowing for the habits that the manifest lists. */
function compare(ours, theirs, path) {
  if (typeof ours === "object" && ours) {
    const names = Object.keys(ours).map((name) => name.replaceAll("-", "_"));
    expect(Object.keys(theirs).filter((name) => !names.includes(name)), path).toEqual([]);
    return Object.values(ours).reduce(
      (sum, value, i) => sum + compare(value, theirs[names[i]], `${path}.${names[i]}`),
      0,
    );
  }
  if (theirs === undefined) expect([null, ""], path).toContain(ours);
  else if (typeof theirs === "string") {
    expect(ours.replace(/[^ -~]/g, " ").trim(), path).toBe(theirs);
  } else if (path.includes("FLOAT")) {
    expect(Math.fround(ours), path).toBe(Math.fround(theirs.source));
  } else if (/DOUBLE/.test(path) || theirs.source.includes("E")) {
    expect(Number(ours), path).toBe(Number(theirs.source));
  } else expect(plain(ours ?? 0), path).toBe(plain(theirs.source));
  return 1;
}

test.each(cases)(
  "Cobrix $id matches value for value, and comes back through every format",
  async (set) => {
    const { api, create } = await startApi();
    const copybook = Deno.readTextFileSync(`${COBRIX}/${set.copybook}`);
    const input = Deno.readFileSync(`${COBRIX}/${set.data}`);
    await create({
      name: "f",
      key: "sequence",
      copybook,
      codePage: "cp037",
      floats: "ieee",
      occurs: "full",
    });
    expect((await api("POST /v1/files/f/import?format=fixed", input)).body).toEqual({
      records: set.recordsInFile,
      invalid: 0,
      warnings: [],
    });
    // The shadow holds each of its many kinds of field as the file does.
    expect((await api("POST /v1/files/f/verify")).body).toEqual({ ok: true, problems: [] });
    expect(hex((await api("GET /v1/files/f/export?format=fixed")).bytes)).toBe(hex(input));

    const read = async () =>
      (await api("GET /v1/files/f/records")).body.records.map(({ fields }) => fields);
    const ours = await read();
    const theirs = Deno.readTextFileSync(`${COBRIX}/${set.expected}`).trim().split("\n").map(
      parseExactly,
    );
    const sorted = set.expectedSortedBy ? ours.toSorted((a, b) => a.ID - b.ID) : ours;
    expect(compare(sorted, theirs, "")).toBeGreaterThanOrEqual(
      set.independentCheck.valueCounts.equal,
    );

    for (const format of ["csv", "ndjson"]) {
      const { bytes } = await api(`GET /v1/files/f/export?format=${format}`);
      expect((await api(`POST /v1/files/f/import?format=${format}&mode=replace`, bytes)).body)
        .toMatchObject({ records: ours.length });
      expect(await read()).toEqual(ours);
    }
  },
);
