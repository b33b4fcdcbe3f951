import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { ksam, serve, tempFolder } from "../support/server-process.ts";

test("one command creates a file and loads it, and another takes it out", async () => {
  const cwd = tempFolder();
  const { url, api } = await serve(cwd);
  const run = (line) => ksam([...line.split(" "), "--url", url], { cwd });
  Deno.writeFileSync(
    `${cwd}/A.cpy`,
    Buffer.from("\ufeff05 ID PIC 99.\r\n05 SUM PIC S9 COMP-3.\r\n", "utf16le"),
  );
  Deno.writeFileSync(`${cwd}/A.PS`, Buffer.from("f0f11df0f22c", "hex"));
  Deno.writeFileSync(`${cwd}/SHORT.PS`, Buffer.from("f0f1", "hex"));
  const flags = "--copybook A.cpy --code-page cp037 --key ID";

  expect(run(`import a SHORT.PS ${flags}`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("not a multiple of 3"),
  });
  expect((await api("GET /v1/files/a")).status).toBe(404);
  expect(run(`import a A.PS ${flags}`).stdout).toBe("Imported 2 records into the new file a.\n");
  expect(run(`import a A.PS ${flags} --mode upsert`).status).toBe(0);
  expect(run("import a A.PS --code-page cp500").stderr).toContain("another codePage");
  Deno.writeTextFileSync(`${cwd}/token`, run("user add clerk --role writer").stdout);
  expect(run(`import b SHORT.PS ${flags} --token-file token`).stderr).toContain("b stays, empty");

  expect(run("export a out.csv").status).toBe(0);
  expect(Deno.readTextFileSync(`${cwd}/out.csv`)).toBe("ID,SUM\r\n1,-1\r\n2,2\r\n");
  expect(run("export a out.tsv").stderr).toContain("not tabs");
  expect(run("export a").stdout).toContain('{"key":"01","fields":{"ID":1,"SUM":-1}}\n');
});

test("a chunked body is taken whole or not at all, whatever the sizes of its chunks", async () => {
  const { url, api, token } = await serve(tempFolder());
  await api("POST /v1/files", { name: "a", key: "sequence" });
  const text = Array.from({ length: 100_000 }, (_, i) => `line ${i} of the input\n`).join("");
  const sizes = [1, 7, 8192, 65_536, 65_552, 100_000, 300_000];
  const chunks = [];
  for (let at = 0; at < text.length;) {
    const chunk = text.slice(at, at += sizes[chunks.length % sizes.length]);
    chunks.push(`${chunk.length.toString(16)}\r\n${chunk}\r\n`);
  }
  const head = "POST /v1/files/a/import?format=lines HTTP/1.1\r\nHost: x\r\nConnection: close\r\n" +
    `Authorization: Bearer ${token}\r\nTransfer-Encoding: chunked\r\n\r\n`;
  const send = async (end) => {
    const socket = await Deno.connect({ hostname: "127.0.0.1", port: Number(new URL(url).port) });
    await socket.writable.getWriter().write(Buffer.from(head + chunks.join("") + end));
    if (!end) await socket.closeWrite();
    return await new Response(socket.readable).text();
  };
  expect(await send("")).not.toContain('"records"');
  expect(await send("0\r\n\r\n")).toContain('{"records":100000,');
  const exported = await fetch(`${url}/v1/files/a/export?format=lines`, {
    headers: { authorization: `Bearer ${token}` },
  });
  expect(await exported.text() === text).toBe(true);
});
