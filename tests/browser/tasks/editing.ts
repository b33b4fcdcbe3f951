import { expect, test } from "vitest";
import { server } from "../server.ts";
import { look, press, shown, signedIn } from "../support.ts";

const COPYBOOK = `
       01  ORDER.
           05  ORDER-NO PIC 9(3).
           05  BUYER    PIC X(10).
           05  NOTE     PIC X(10).
           05  ITEMS    PIC 9.
           05  ITEM     PIC X(4) OCCURS 0 TO 5 DEPENDING ON ITEMS.`;
const ORDER = { "ORDER-NO": 1, BUYER: "ADAMS", NOTE: "", ITEMS: 2, ITEM: ["NUT", "BOLT"] };

/** A new file with one order, and a tab that has it open. */
async function openOrder(name, fields = ORDER) {
  const key = { fields: ["ORDER-NO"] };
  await server.api("POST /v1/files", { name, copybook: COPYBOOK, codePage: "cp037", key });
  await server.api(`POST /v1/files/${name}/records`, { fields });
  return await tabOn(name);
}

async function tabOn(name) {
  const page = await signedIn(server, `#/files/${name}/records?key=001`);
  await page.getByLabel("BUYER").waitFor();
  return page;
}

async function typeJson(page, changes) {
  await press(page, "Edit as JSON");
  await page.getByLabel("Fields as JSON").fill(JSON.stringify({ ...ORDER, ...changes }));
}

async function saveOnTop(page) {
  await press(page, "Save");
  await press(page, "Save my changes on top");
}

const read = (path) => server.json(`GET /v1/files/${path}`);

test("JSON that is saved on top keeps what another tab changed", async () => {
  const mine = await openOrder("json");
  const theirs = await tabOn("json");
  await typeJson(mine, { ITEMS: 3, ITEM: ["NUT", "BOLT", "PIN"] });
  await theirs.getByLabel("BUYER").fill("BAKER");
  await theirs.getByLabel("ITEM(1)").fill("CLIP");
  await press(theirs, "Save");
  await shown(theirs, "Saved.");
  await saveOnTop(mine);
  await shown(mine, "Saved.");
  expect((await read("json/records/1")).fields).toMatchObject({
    BUYER: "BAKER",
    ITEM: ["CLIP", "BOLT", "PIN"],
  });
});

test("a value that is typed back as it was is no change", async () => {
  const page = await openOrder("undone");
  await page.getByLabel("BUYER").fill("CHEN");
  await page.getByLabel("BUYER").fill("ADAMS");
  await page.getByLabel("NOTE").fill("RUSH");
  await server.api("PATCH /v1/files/undone/records/1", { fields: { BUYER: "BAKER" } });
  await saveOnTop(page);
  await shown(page, "Saved.");
  expect((await read("undone/records/1")).fields).toMatchObject({ BUYER: "BAKER", NOTE: "RUSH" });
});

test("a change to an entry that is gone is refused, and theirs can be taken", async () => {
  const page = await openOrder("gone");
  await page.getByLabel("ITEM(2)").fill("PIN");
  await server.api("PATCH /v1/files/gone/records/1", { fields: { BUYER: "DIAZ", ITEM: ["NUT"] } });
  await saveOnTop(page);
  await shown(page, "Your changes to ITEM do not fit");
  await press(page, "Take theirs");
  await page.locator("tr.pick", { hasText: "DIAZ" }).waitFor();

  await expect.poll(() => page.getByLabel("BUYER").inputValue(), { timeout: 20_000 }).toBe("DIAZ");
  await page.getByLabel("NOTE").fill("RUSH");
  await server.api("DELETE /v1/files/gone/records/1");
  await press(page, "Save");
  await shown(page, "Someone else has deleted this record");
});

test.each([
  ["hex-over-text", "410d", "ff 01", "6869", "ff01"],
  ["text-over-hex", "6869", "cafe", "ff00", "63616665"],
])("%s: what was typed keeps its meaning", async (name, first, typed, theirs, stored) => {
  const path = `${name}/records/41?encoding=hex`;
  await server.api("POST /v1/files", { name });
  await server.api(`PUT /v1/files/${path}`, { data: first });
  const page = await signedIn(server, `#/files/${name}/records?key=A`);
  await page.getByLabel("data").fill(typed);
  await server.api(`PUT /v1/files/${path}`, { data: theirs });
  await saveOnTop(page);
  await shown(page, "Saved.");
  expect((await read(path)).data).toBe(stored);
});

test("a field with a line break is left to JSON, as its box would drop the break", async () => {
  const page = await openOrder("breaks", { ...ORDER, NOTE: "A\r\nB" });
  const note = page.getByLabel("NOTE");
  expect([await note.inputValue(), await note.isEditable()]).toEqual(["A··B", false]);
  await page.getByLabel("BUYER").fill("BAKER");
  await press(page, "Save");
  await shown(page, "Saved.");
  expect((await read("breaks/records/1")).fields.NOTE).toBe("A\r\nB");
});

test("every key opens its own record, by a click and by a link", async () => {
  // The last is "A" in base64, as which the record with that key and raw data is listed.
  const keys = ["%2F", "100%", "<b>x</b>", "a/b", "a?b#c&d+e", "é\\", "QQ"];
  await server.api("POST /v1/files", { name: "odd" });
  for (const key of keys) await server.api("POST /v1/files/odd/records", { key, data: key });
  await server.api("PUT /v1/files/odd/records/41?encoding=hex", { data: "ff00" });
  const page = await signedIn(server, "#/files/odd");
  const holds = (data) =>
    expect.poll(() => page.getByLabel("data").inputValue(), { timeout: 20_000 }).toBe(data);
  for (const key of keys) {
    await page.getByRole("button", { name: key, exact: true }).last().click();
    await holds(key);
  }
  await page.locator("tr.pick", { hasText: "base64" }).click();
  await holds("ff00");
  expect(await page.locator("tr[aria-selected=true]").count()).toBe(1);
  await page.locator(".panel h2", { hasText: "base64" }).waitFor();
  await look(page, "odd-keys");
  await page.getByRole("link", { name: "History" }).click();
  await page.getByRole("row", { name: /insert.*base64/ }).click();
  await shown(page, "After (base64)");

  for (const key of keys) {
    const query = `key=${encodeURIComponent(key).replace("%3F", "?")}`;
    await page.goto(`${server.url}/#/files/odd/records?${query}`);
    await holds(key);
  }
});
