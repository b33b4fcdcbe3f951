import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { codePage } from "../../../src/layout/mod.ts";
import { addParts, COPYBOOK, fieldsOf, server } from "../server.ts";
import { choose, confirmed, look, press, shown, signedIn, soon } from "../support.ts";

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

test("more data is previewed and loaded into a file that exists", async () => {
  await addParts("more");
  const page = await signedIn(server, "#/files/more/import");
  await choose(page, {
    "more.csv": "PART-NO,PART-NAME,BIN,PRICE\n7,HINGE,Z1,3.10\n950,HASP,Z2,4.00\n",
  });
  await page.getByRole("cell", { name: "00950" }).waitFor();
  await shown(page, "code page cp037 · dialect ibm");
  await look(page, "import");
  await press(page, "Load");
  await page.getByRole("alert").getByText("00007").waitFor();
  await setting(page, "Mode").selectOption("upsert");
  await press(page, "Load");
  await shown(page, "901 records");
  expect(await fieldsOf("more", 7)).toMatchObject({ "PART-NAME": "HINGE" });

  await choose(page, { "one.csv": "PART-NO,PART-NAME,BIN,PRICE\n1,NUT,A1,0.10\n" });
  await setting(page, "Mode").selectOption("replace");
  await confirmed(page, "Load");
  await shown(page, "1 record ·");
});

test("record types that the preview finds can be taken", async () => {
  const page = await signedIn(server, "#/new");
  await choose(page, {
    "mixed.cpy":
      "01 DTL. 05 T PIC X. 05 AMT PIC 9(4).\n01 NOTE. 05 KIND PIC X. 05 WORDS PIC X(2). 05 N PIC S9(3) COMP-3.\n",
    "mixed.dat": Buffer.from("c4f0f1f2f3d5c1c2012c".repeat(20), "hex"),
  });
  await press(page, "Use these record types");
  await soon(() => page.getByText("invalid", { exact: true }).count()).toBe(0);
  await press(page, "Load");
  await shown(page, "40 records");
  expect(await fieldsOf("mixed", 1)).toEqual({ DTL: { T: "D", AMT: 123 } });
});

test("a redefinition is tried first, and is offered once it has no fault", async () => {
  await addParts("wider");
  const page = await signedIn(server, "#/files/wider/redefine");
  await choose(page, {
    "new.cpy": COPYBOOK.replace("BIN ", "SHELF").replace("9(5)V99", "9(2)V99"),
  });
  await soon(() => setting(page, "Copybook").inputValue()).toContain("SHELF");
  await setting(page, "Renamed fields").fill("BIN=SHELF");
  await press(page, "Try it");
  await shown(page, "The trial found 504 faults.");
  expect(await page.getByText("Redefine the file").count()).toBe(0);
  await setting(page, "Copybook").fill(
    COPYBOOK.replace("BIN ", "SHELF").replace("V99", "V999 COMP-3"),
  );
  await press(page, "Try it");
  await shown(page, "Every record can be converted.");
  await look(page, "redefine");
  expect(await fieldsOf("wider", 1)).toHaveProperty("BIN");
  await confirmed(page, "Redefine the file");
  await shown(page, "The file is redefined.");
  expect(await fieldsOf("wider", 1)).toMatchObject({ SHELF: "A1", PRICE: "1.000" });
});
