import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { startApi } from "../support/api.ts";
import { expectOneLine, ksam, tempFolder } from "../support/server-process.ts";

test("with its definition, a dump has whole and decompressed records", async () => {
  const { api } = await startApi();
  const definition = {
    name: "f",
    copybook: "01 R. 05 ID PIC 999. 05 NOTE PIC X(400).",
    codePage: "latin1",
    key: { fields: ["ID"] },
  };
  await api("POST /v1/files", { ...definition, compression: "fields" });
  const lines = Array.from({ length: 150 }, (_, i) => `${100 + i}note ${i}`.padEnd(403));
  await api("POST /v1/files/f/import?format=lines", lines.join("\n"));
  const cwd = tempFolder();
  Deno.writeFileSync(`${cwd}/f.ksam`, (await api("GET /v1/files/f/image")).bytes);
  Deno.writeTextFileSync(`${cwd}/f.json`, (await api("GET /v1/files/f")).text);
  Deno.writeTextFileSync(`${cwd}/plain.json`, JSON.stringify(definition));

  const { stdout } = ksam(["dump", "f.ksam", "--definition", "f.json"], { cwd });
  const dumped = stdout.trimEnd().split("\n").map((line) =>
    Buffer.from(JSON.parse(line).data, "hex").toString()
  );
  expect(dumped).toEqual(lines);
  const refused = ksam(["dump", "f.ksam", "--definition", "plain.json"], { cwd });
  expectOneLine(refused, "is not of this definition");
  expect(refused.stdout).toBe("");
});
