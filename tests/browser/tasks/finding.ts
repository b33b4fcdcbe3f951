import { expect, test } from "vitest";
import { addParts, must, server } from "../server.ts";
import { downloaded, follow, keys, look, press, shown, signedIn, soon } from "../support.ts";

const firstKeys = (page) => soon(async () => (await keys(page)).slice(0, 2));

test("a search is sorted, narrowed, added up and downloaded, and the address keeps it", async () => {
  await addParts("sought");
  await must("PATCH /v1/files/sought/records/900", { fields: { "PART-NAME": '=WASHER("A")' } });
  const page = await signedIn(server, "#/files/sought");
  await page.getByLabel("Search").fill("washer c1");
  await press(page, "Find");
  await shown(page, "300 records found.");
  await press(page, "PRICE");
  await press(page, "PRICE ▲");
  await firstKeys(page).toEqual(["00900", "00897"]);
  await page.getByLabel("Grand total").check();
  await shown(page, "34087.50");
  await press(page, "Columns");
  await page.getByLabel("BIN").uncheck();
  await soon(() => page.locator("thead tr:first-child th").allTextContents()).toEqual([
    "PART-NO",
    "PART-NAME",
    "PRICE ▼",
  ]);
  await look(page, "search");

  const lines = (await downloaded(page, "Download CSV")).trimEnd().split("\r\n");
  expect([lines.length, ...lines.slice(0, 2)])
    .toEqual([301, "PART-NO,PART-NAME,PRICE", `00900,"'=WASHER(""A"")",225.75`]);
  expect(JSON.parse(await downloaded(page, "Download JSON"))[0])
    .toEqual({ "PART-NO": "00900", "PART-NAME": '=WASHER("A")', PRICE: "225.75" });

  await press(page, "Next");
  await press(page, "00825");
  await page.getByRole("heading", { name: "00825" }).waitFor();
  await page.reload();
  await page.getByRole("heading", { name: "00825" }).waitFor();
  await firstKeys(page).toEqual(["00825", "00822"]);
  await page.goBack();
  await page.locator(".panel").waitFor({ state: "detached" });
  await page.goBack();
  await firstKeys(page).toEqual(["00900", "00897"]);
  expect(await page.getByLabel("Search").inputValue()).toBe("washer c1");
});

test("a download has every page of a result", async () => {
  await must("POST /v1/files", { name: "long", key: "sequence", recordLength: 1 });
  await must("POST /v1/files/long/import?format=fixed", new Uint8Array(2100).fill(65));
  const page = await signedIn(server, "#/files/long");
  const rows = JSON.parse(await downloaded(page, "Download JSON"));
  expect([rows.length, rows.at(-1)]).toEqual([2100, { key: "2100", data: "A" }]);
});

test("a value under a references rule is a link to its record", async () => {
  await addParts("stock");
  await must("POST /v1/files", {
    name: "bins",
    codePage: "latin1",
    key: { fields: ["CODE"] },
    copybook: "01 R. 05 CODE PIC XX. 05 AISLE PIC X(8).",
  });
  await must("POST /v1/files/bins/records", { fields: { CODE: "B1", AISLE: "NORTH" } });
  await must("PUT /v1/files/stock/rules", {
    rules: [{ kind: "references", field: "bin", file: "bins" }],
  });
  const page = await signedIn(server, "#/files/stock");
  await page.getByRole("link", { name: "B1" }).first().click();
  await soon(() => page.getByLabel("AISLE").inputValue()).toBe("NORTH");
  await page.goBack();
  await press(page, "00002");
  await follow(page, "→ bins");
  await soon(() => page.getByLabel("AISLE").inputValue()).toBe("NORTH");
});

test("an alternate key is added and browsed by, and the tree shows it, volumes and compression", async () => {
  await addParts("keyed", { blockSize: 1024, volumeBlocks: 16 });
  const page = await signedIn(server, "#/files/keyed/manage");
  await page.getByLabel("Key name").fill("name");
  await page.getByLabel("Key fields").fill("BIN PART-NAME");
  await press(page, "Add the key");
  await shown(page, "BIN, PART-NAME (with duplicates)");
  await follow(page, "Records");
  await page.getByLabel("Browse by").selectOption("name");
  await page.getByLabel("Start at key").fill("C1WASHER, 4 MM");
  await press(page, "Go");
  await firstKeys(page).toEqual(["00003", "00033"]);

  await follow(page, "Tree");
  const { volumes } = await must("GET /v1/files/keyed");
  await page.getByLabel(`Volume, of ${volumes}`).selectOption("2");
  await page.getByLabel("Tree of", { exact: true }).selectOption("name");
  await shown(page, "each key is a value of name");
  await page.getByLabel("Volume, of").selectOption("2");
  await soon(() => page.url()).toMatch(/by=name&volume=2$/);
  const { blocks } = await must("GET /v1/files/keyed/blocks?by=name&volume=2");
  await shown(page, `${blocks.filter(({ kind }) => kind === "data").length} data blocks`);
  await page.locator("canvas").click({ position: { x: 5, y: 90 } });
  await shown(page, "as stored");
  await look(page, "index-tree");

  await follow(page, "Manage");
  await press(page, "Compress");
  await shown(page, "The file is compressed.");
  await follow(page, "Tree");
  await shown(page, /compressed \d+\.\d to 1/);
});
