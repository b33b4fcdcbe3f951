import { Buffer } from "node:buffer";
import { expect, test } from "vitest";
import { addParts, addUser, COPYBOOK, fieldsOf, PARTS, server } from "../server.ts";
import { choose, downloaded, keys, look, openTab, press, shown, signedIn } from "../support.ts";

test("the printed link signs in once, and leaves no token in the log or the address", async () => {
  const path = server.output.match(/\/#code=\S+/)[0];
  const page = await openTab(server, path);
  await shown(page, "No files yet");
  await look(page, "empty");
  const token = await page.evaluate("sessionStorage.getItem('ksam-token')");
  expect(page.url()).toBe(`${server.url}/#/`);
  for (const secret of [token, server.token]) expect(server.printed()).not.toContain(secret);

  const second = await openTab(server, path);
  await shown(second, "This link has been used");
  await look(second, "sign-in");
});

test("a link with an escaped file name opens the file", async () => {
  await server.api("POST /v1/files", { name: "pay$roll" });
  const page = await signedIn(server, "#/files/pay%24roll");
  await shown(page, "The file has no records.");
  expect(await page.locator("h1").textContent()).toBe("pay$roll");
});

test("a dropped file is previewed, loaded, browsed both ways and downloaded", async () => {
  const page = await signedIn(server, "#/new");
  const dataTransfer = await page.evaluateHandle(([copybook, bytes]) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([Uint8Array.from(bytes)], "PARTS.PS"));
    transfer.items.add(new File([copybook], "layout.txt"));
    return transfer;
  }, [COPYBOOK, [...PARTS]]);
  await page.dispatchEvent(".drop", "drop", { dataTransfer });
  await shown(page, "WASHER, 2 MM");
  await shown(page, "No key is chosen.");
  await look(page, "load-no-key");
  await press(page, "Use PART-NO as the key");
  expect(await page.getByLabel("Key", { exact: true }).inputValue()).toBe("field:PART-NO");
  await page.getByLabel("Key", { exact: true }).selectOption("field:BIN");
  await press(page, "Load");
  await shown(page, /Record \d+ has the key "A1"/);
  await page.getByLabel("Key", { exact: true }).selectOption("field:PART-NO");
  await shown(page, "00010");
  await look(page, "load");
  await press(page, "Load");
  await shown(page, "900 records");

  await shown(page, "00025");
  await press(page, "Next");
  await shown(page, "00026");
  await page.getByLabel("Start at key").fill("3");
  await page.getByLabel("Direction").selectOption("down");
  await press(page, "Go");
  await expect.poll(() => keys(page)).toEqual(["00003", "00002", "00001"]);

  await page.getByRole("link", { name: "Manage" }).click();
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "fixed")]);
  expect(Buffer.compare(Deno.readFileSync(await download.path()), PARTS)).toBe(0);
  await press(page, "Verify");
  await shown(page, "the shadow agrees");
  await look(page, "manage");
});

test("a writer whose load is refused can load the corrected file", async () => {
  const rows = `key,data\n${Array.from({ length: 20 }, (_, i) => `k${i},x\n`).join("")}`;
  const page = await signedIn(server, "#/new", await addUser("loader", "writer"));
  await choose(page, { "twice.csv": `${rows}k0,y\n` });
  await press(page, "Load");
  await shown(page, /has the key "k0".*The empty file twice stays/s);
  await look(page, "load-refused");
  expect(await page.locator("input[type=file]").inputValue()).toBe("");
  await choose(page, { "twice.csv": rows });
  await shown(page, `(${rows.length} bytes)`);
  await press(page, "Load");
  await shown(page, "20 records");
});

test("each chosen file gets guesses that work, whatever came before it", async () => {
  const page = await signedIn(server, "#/new");
  await choose(page, { "pairs.CSV": "key,data\na,first\n" });
  await page.getByRole("cell", { name: "first" }).waitFor();
  await choose(page, { "名簿.txt": "one\ntwo\n" });
  await page.getByRole("cell", { name: "two" }).waitFor();
  await press(page, "Load");
  await shown(page, "2 records · utf8 · key: record number");
});

test("an edit is saved, a conflict is shown, and the audit trail has before and after", async () => {
  await addParts("edits");
  const page = await signedIn(server, "#/files/edits");
  await press(page, "00007");
  await shown(page, "f0 f0 f0 f0 f7");
  await page.getByLabel("PRICE").fill("1.234");
  await press(page, "Save");
  await shown(page, "more than 2 decimal places");
  await page.getByLabel("PRICE").fill("19.99");
  await server.api("PATCH /v1/files/edits/records/7", { fields: { BIN: "Z9" } });
  await press(page, "Save");
  await shown(page, "Someone else has changed this record");
  expect(await page.locator(".panel tr.changed").allInnerTexts()).toEqual([
    expect.stringMatching(/BIN\s+A1\s+Z9/),
  ]);
  await look(page, "conflict");
  await press(page, "Save my changes on top");
  await shown(page, "Saved.");
  expect(await fieldsOf("edits", 7)).toMatchObject({ BIN: "Z9", PRICE: "19.99" });

  await page.getByRole("link", { name: "History" }).click();
  await page.getByText("rewrite").first().click();
  expect(await page.locator("tr.changed").innerText()).toMatch(/PRICE\s+2\.50\s+19\.99/);
  await look(page, "audit");

  await page.goto(`${server.url}/#/files/edits`);
  await press(page, "New record");
  await page.getByLabel("PART-NO").fill("901");
  await press(page, "Insert");
  await shown(page, "901 records");
  page.once("dialog", (dialog) => dialog.accept());
  await press(page, "Delete");
  await shown(page, "900 records");
});

test("data that is not text is edited as hex", async () => {
  await server.api("POST /v1/files", { name: "raw" });
  await server.api("PUT /v1/files/raw/records/41?encoding=hex", { data: "ff00" });
  const page = await signedIn(server, "#/files/raw");
  await press(page, "QQ");
  await page.getByLabel("data").fill("ff 01");
  await press(page, "Save");
  await shown(page, "Saved.");
  expect((await server.api("GET /v1/files/raw/records/41?encoding=hex")).text).toContain('"ff01"');
});

test("stored markup shows as text in every view", async () => {
  await addParts("markup");
  await server.api("PATCH /v1/files/markup/records/2", { fields: { BIN: "X" } });
  await server.api("PUT /v1/files/markup/rules", {
    rules: [{ kind: "range", field: "PART-NAME", min: "A" }],
  });
  const page = await signedIn(server, "#/files/markup");
  for (
    const hash of [
      "files/markup",
      "files/markup/query",
      "files/markup/rules",
      "audit?file=markup&key=2",
    ]
  ) {
    await page.goto(`${server.url}/#/${hash}`);
    if (hash.startsWith("audit")) await page.getByText("rewrite").click();
    await shown(page, "<img src=x onerror=");
    expect([await page.locator("main img").count(), await page.evaluate("window.hit")]).toEqual([
      0,
      undefined,
    ]);
  }
  const policy = (await fetch(server.url)).headers.get("content-security-policy");
  expect(policy).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(policy).not.toContain("unsafe");
});

test("a query gives its records and totals, and a new rule its violations", async () => {
  await addParts("asked");
  const page = await signedIn(server, "#/files/asked/query");
  await press(page, "Add a condition");
  await page.getByLabel("Test").selectOption("le");
  await page.getByLabel("Value").fill("4");
  await page.getByLabel("Group by").selectOption("BIN");
  await page.getByLabel("Add up").selectOption("PRICE");
  await press(page, "Run");
  await expect.poll(() => page.locator(".totals td").allTextContents(), { timeout: 20_000 })
    .toEqual(["A1", "2", "2.75", "B1", "1", "1.25", "C1", "1", "1.50"]);
  expect(await page.locator(".totals .total th").allTextContents()).toEqual([
    "Grand total",
    "4",
    "5.50",
  ]);
  await page.reload();
  await shown(page, "4 records found.");
  expect(await page.getByLabel("Value").inputValue()).toBe("4");
  expect((await downloaded(page, "Download CSV")).split("\r\n").slice(0, 2)).toEqual([
    "BIN,Records,Sum of PRICE",
    "A1,2,2.75",
  ]);
  await look(page, "query");

  await page.getByRole("link", { name: "Violations" }).click();
  await page.getByLabel("Field").selectOption("PRICE");
  await page.getByLabel("Rule").selectOption("range");
  await page.getByLabel("Least").fill("1.50");
  await press(page, "Add the rule");
  await expect.poll(() => keys(page), { timeout: 20_000 }).toEqual(["00001", "00002"]);
  await look(page, "violations");
});

test("a click on the tree opens a block, with its bytes marked by field", async () => {
  await addParts("small");
  await server.api("POST /v1/files/small/reorganize", { blockSize: 2048 });
  const operations = Array.from(
    { length: 170 },
    (_, i) => ({ op: "delete", file: "small", key: String(200 + i + (i > 120 ? i * 2 : 0)) }),
  );
  await server.api("POST /v1/transactions", { operations });
  const page = await signedIn(server, "#/files/small/tree");
  await shown(page, /[1-9] free blocks/);
  await page.locator("canvas").click({ position: { x: 5, y: 90 } });
  await shown(page, "as stored");
  expect(await page.locator(".dump [data-role=key]").first().textContent()).toBe("f0 f0 f0 f0 f1 ");
  await look(page, "tree");
  await page.locator("canvas").press("ArrowUp");
  await page.getByRole("heading", { name: "Block 0" }).waitFor();
  expect(await page.locator(".dump [data-role=header]").nth(1).getAttribute("title")).toBe(
    "block size: 2048",
  );
});

test("any block of a file of over 65,000 can be reached", async () => {
  await server.api("POST /v1/files", {
    name: "full",
    blockSize: 1024,
    freePercent: 50,
    key: "sequence",
    recordLength: 255,
  });
  const { text } = await server.api(
    "POST /v1/files/full/import?format=fixed",
    new Uint8Array(64_800 * 255).fill(65),
  );
  expect(JSON.parse(text).records).toBe(64_800);
  const page = await signedIn(server, "#/files/full/tree");
  await shown(page, "64,800 data blocks");
  await look(page, "large-tree");
  await page.getByLabel("Block number").fill("65000");
  await press(page, "Open");
  await page.getByRole("heading", { name: "Block 65000" }).waitFor();
  await page.locator("canvas").press("ArrowRight");
  await page.getByRole("heading", { name: "Block 65001" }).waitFor();
  await look(page, "large-tree-zoomed");
});

test("a reader is offered nothing that it may not do", async () => {
  await addParts("read");
  const page = await signedIn(server, "#/files/read", await addUser("looker", "reader"));
  await press(page, "00001");
  await shown(page, "f0 f0 f0 f0 f1");
  expect(
    await page.getByText(/^(Save|Delete|New record|Audit|Terminal|Server|Import|Redefine)$/)
      .count(),
  ).toBe(0);
  for (const view of ["new", "terminal", "audit", "server"]) {
    await page.goto(`${server.url}/#/${view}`);
    await shown(page, "not open to a reader");
    await page.goBack();
    await shown(page, "00025");
  }
  await server.api("DELETE /v1/users/looker");
  await press(page, "Go");
  await page.getByLabel("Token").waitFor();
});

test("the next user of a tab does not see the last one's screen", async () => {
  const page = await signedIn(server, "#/terminal");
  await page.getByLabel("Terminal screen").pressSequentially("private");
  await shown(page, "PRIVATE");
  await press(page, "Sign out");
  await page.getByLabel("Token").fill(await addUser("typist", "writer"));
  await press(page, "Sign in");
  await shown(page, "line 1, column 1,");
  expect(await page.getByText("PRIVATE").count()).toBe(0);
});

test("the API reference tries a route with the console's token", async () => {
  const page = await signedIn(server, "");
  await page.getByRole("link", { name: "API" }).click();
  await page.getByText("Show whose token this is").click();
  await press(page, "Execute");
  await expect.poll(() => page.locator(".live-responses-table").innerText(), { timeout: 20_000 })
    .toContain('"role": "admin"');
  await look(page, "docs", { isOurs: false });
});
