import { Buffer } from "node:buffer";
import { beforeAll, expect, test } from "vitest";
import { codePage } from "../../src/layout/mod.ts";
import { serve, tempFolder } from "../support/server-process.ts";
import { look, press, shown, signedIn } from "./support.ts";

let server;
beforeAll(async () => {
  server = await serve(tempFolder());
});

const choose = (page, files) =>
  page.locator("input[type=file]").setInputFiles(
    Object.entries(files).map(([name, bytes]) => ({
      name,
      mimeType: "application/octet-stream",
      buffer: Buffer.from(bytes),
    })),
  );
const setting = (page, label) => page.getByLabel(label, { exact: true });

test("a warning is shown in the preview, and the setting that it names settles it", async () => {
  const page = await signedIn(server, "#/new");
  await choose(page, {
    "amounts.cpy": "05 QTY PIC S9(4) COMP-5.\n05 AMT PIC S9(7)V99 COMP-5.\n",
    "ORDER.cpy": codePage("cp037").encode("01 R.\n05 ITEM PIC X(4).\nCOPY AMOUNTS.\n"),
    "orders.dat": Buffer.from("000a000042312020010039300000".repeat(5), "hex"),
  });
  await shown(page, "Copied members: amounts.cpy");
  await shown(page, "dialect=gnucobol");
  expect(await setting(page, "Format").inputValue()).toBe("gnucobol");
  await page.getByText("More settings").click();
  await look(page, "load-warning");
  await setting(page, "dialect").selectOption("gnucobol");
  await shown(page, "123.45");
  expect(await page.locator(".notice").count()).toBe(0);
  await press(page, "Load");
  await shown(page, "5 records");
});

test("a workbook is loaded, and an import's warnings stay on the page", async () => {
  await server.api("POST /v1/files", { name: "source" });
  await server.api("PUT /v1/files/source/records/Total", { data: "seven" });
  const exported = await fetch(`${server.url}/v1/files/source/export?format=xlsx`, {
    headers: { authorization: `Bearer ${server.token}` },
  });
  const page = await signedIn(server, "#/new");
  await choose(page, { "book.xlsx": await exported.bytes() });
  await shown(page, "seven");
  await press(page, "Load");
  await shown(page, "Loaded 1 records into");
  await shown(page, "skipLast=1");
  await look(page, "loaded-warning");
});

test("a record in a shifted page opens with its bytes", async () => {
  await server.api("POST /v1/files", { name: "kanji", codePage: "cp930" });
  await server.api("PUT /v1/files/kanji/records/A", { data: "日" });
  const page = await signedIn(server, "#/files/kanji");
  await page.getByText("日").first().click();
  await shown(page, /0e ?45 ?62 ?0f/i);
});
