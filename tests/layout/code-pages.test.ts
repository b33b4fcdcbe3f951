import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { CODE_PAGE_NAMES, codePage } from "../../src/layout/mod.ts";
import { startApi } from "../support/api.ts";
import { fromHex } from "../support/layout.ts";
import { hex } from "../support/model.ts";

const SHIFTED = ["cp930", "cp933", "cp935", "cp937", "cp939"];

test.each([
  ["cp875", "ΑΒ", "4142"],
  ["cp1026", "İğ", "5bd0"],
  ["cp1025", "Да", "bc77"],
  ["cp870", "Łč", "ba47"],
  ["cp424", "\u05d0\u05d1", "4142"],
  ["cp420", "\u0627\u0628", "5658"],
  ["cp930", "A日本ｱ", "c1 0e 4562 4566 0f 81"],
  ["cp939", "a日b¥", "81 0e 4562 0f 82 b2"],
  ["cp933", "가", "0e 8861 0f"],
  ["cp935", "中", "0e 5bcf 0f"],
  ["cp937", "一", "0e 4c41 0f"],
])("%s holds %s as %s", (name, text, bytes) => {
  expect(codePage(name).decode(fromHex(bytes))).toBe(text);
  expect(hex(codePage(name).encode(text))).toBe(bytes.replaceAll(" ", ""));
});

test("every byte that a page reads is written back as it was", () => {
  const changed = CODE_PAGE_NAMES.flatMap((name) =>
    Array.from({ length: 256 }, (_, byte) => byte).filter((byte) => {
      const text = codePage(name).decode(Uint8Array.of(byte));
      return text !== undefined && hex(codePage(name).encode(text)) !== hex(Uint8Array.of(byte));
    })
  );
  expect(changed).toEqual([]);
});

test.each(SHIFTED)("%s reads only what it writes back, however the shifts lie", (name) => {
  const page = codePage(name);
  const pieces = ["0e", "0f", "40", "c1", "4040", "454a", "5bcf", "8861", "00"];
  let read = 0;
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 6 }), (chosen) => {
      const text = page.decode(fromHex(chosen.join("")));
      return text === undefined || (++read > 0 && hex(page.encode(text)) === chosen.join(""));
    }),
    { numRuns: 2000, seed: 1 },
  );
  expect(read).toBeGreaterThan(200);
});

test("odd shifts are read loosely, and pairs without any", () => {
  const { decode, shifted } = codePage("cp930");
  for (const odd of ["0e 4562 0f 0e 4566 0f", "0e 4562 4566", "0e0f 0e 4562 4566 0f 0f"]) {
    expect([decode(fromHex(odd)), shifted.decodeLoosely(fromHex(odd))]).toEqual([
      undefined,
      "日本",
    ]);
  }
  expect(shifted.decodeLoosely(fromHex("0e 4562 45"))).toBeUndefined();
  expect(shifted.decodePairs(fromHex("4562 4040"))).toBe("日\u3000");
  expect(hex(shifted.encodePairs("日本"))).toBe("45624566");
  expect(() => shifted.encodePairs("A")).toThrow('no double-byte character "A"');
});

test("a shifted field is padded after its shift-in, and no character is cut", async () => {
  const { api, create } = await startApi();
  await create({ name: "f", copybook: "05 A PIC X(7).", codePage: "cp930", key: "sequence" });
  await api("POST /v1/files/f/records", { fields: { A: "日本" } });
  expect(hex((await api("GET /v1/files/f/export?format=fixed")).bytes)).toBe("0e456245660f40");
  const { body } = await api("POST /v1/files/f/records", { fields: { A: "日本語" } });
  expect(body.detail).toContain("has 8 bytes, and the field 7");
});

test("the console's bundle has no double-byte table", () => {
  const holds = (name) =>
    /一|\\u4E00/.test(readFileSync(new URL(`../../dist/pages/${name}`, import.meta.url), "utf8"));
  expect([holds("console.js"), holds("double-bytes.js")]).toEqual([false, true]);
});
