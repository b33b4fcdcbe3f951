import { expect, test } from "vitest";
import { addParts, fieldsOf, must, server } from "../server.ts";
import { confirmed, follow, look, openTab, press, shown, signedIn, soon } from "../support.ts";

const LINES = Array.from({ length: 30 }, (_, i) => `05 LINE-${i + 1} PIC X(20).`).join("\n");

async function openAccount(name) {
  await must("POST /v1/files", {
    name,
    copybook: `01 R.\n05 ID PIC 9(6).\n05 OWED PIC S9(5)V99 COMP-3.\n05 ZIP PIC 9(5).\n${LINES}`,
    codePage: "cp037",
    key: { fields: ["ID"] },
  });
  for (const ID of [1, 2]) {
    await must(`POST /v1/files/${name}/records`, {
      fields: { ID, OWED: "12.50", ZIP: 501, "LINE-1": "AB" },
    });
  }
  const page = await signedIn(server, `#/files/${name}/records?key=000001`);
  await page.getByLabel("OWED").waitFor();
  return page;
}
const storedHex = async (name) =>
  (await must(`GET /v1/files/${name}/records/1/layout`)).values[1].hex;
const focused = (page) =>
  page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent");

test("a refused save marks its field, and the verdict and Save are in view", async () => {
  const page = await openAccount("refused");
  await page.getByLabel("OWED").fill("1.234");
  await page.getByLabel("LINE-30").fill("far below");
  await page.keyboard.press("Enter");
  await shown(page, "more than 2 decimal places");
  const marked = page.locator("[aria-invalid=true]");
  expect([await marked.getAttribute("aria-label"), await focused(page)]).toEqual(["OWED", "OWED"]);
  for (
    const part of [marked, page.getByRole("alert"), page.getByRole("button", { name: "Save" })]
  ) {
    const { y, height } = await part.boundingBox();
    expect([y >= 0, y + height <= 800]).toEqual([true, true]);
  }
  await look(page, "refused");
});

test("an emptied amount is saved only once the user has said what is meant", async () => {
  const page = await openAccount("emptied");
  await page.getByLabel("OWED").fill("");
  await press(page, "Save");
  await shown(page, "Say whether zero or no value is meant");
  expect(await storedHex("emptied")).toBe("0001250c");
  await look(page, "emptied");
  await press(page, "Zero");
  await press(page, "Save");
  await shown(page, "00 00 00 0c");
  await page.getByLabel("OWED").fill("");
  await press(page, "No value");
  await press(page, "Save");
  await soon(async () => (await fieldsOf("emptied", 1)).OWED).toBe(null);
});

test("fields show their picture and place, zeros are kept, and nothing is repeated", async () => {
  const page = await openAccount("tidy");
  await shown(page, "S9(5)V99 packed, 4 bytes at 6");
  await shown(page, "c1 c2 40×18");
  expect(await page.getByLabel("ZIP").inputValue()).toBe("00501");
  await soon(async () => (await page.locator("tbody td").allTextContents()).slice(0, 4))
    .toEqual(["000001", "12.50", "00501", "AB"]);
  expect(await page.title()).toBe("000001 · Records · tidy · KSAM Server");
});

test("unsaved changes outlast a click, Esc, a link and Back, unless the user drops them", async () => {
  const page = await openAccount("unsaved");
  await press(page, "000002");
  await page.getByRole("heading", { name: "000002" }).waitFor();
  await page.getByLabel("ZIP").fill("777");
  for (
    const leave of [
      () => press(page, "000001"),
      () => page.keyboard.press("Escape"),
      () => page.evaluate("history.back()"),
      () => follow(page, "Tree"),
    ]
  ) {
    await Promise.all([page.waitForEvent("dialog").then((dialog) => dialog.dismiss()), leave()]);
    await soon(() => page.url()).toMatch(/records\?key=000002$/);
    expect(await page.getByLabel("ZIP").inputValue()).toBe("777");
  }
  await confirmed(page, "000001");
  await soon(() => page.getByLabel("ZIP").inputValue()).toBe("00501");
});

test("a new record can be given as bytes, or as JSON with its tables", async () => {
  await must("POST /v1/files", { name: "bytes" });
  const page = await signedIn(server, "#/files/bytes");
  await press(page, "New record");
  await page.getByLabel("Enter as").selectOption("hex");
  await page.getByLabel("key in hex").fill("ff 01");
  await page.getByLabel("data in hex").fill("00 fe");
  await press(page, "Insert");
  await shown(page, "1 record ·");
  expect((await must("GET /v1/files/bytes/records/ff01?encoding=hex")).data).toBe("00fe");

  await must("POST /v1/files", {
    name: "lists",
    codePage: "latin1",
    key: "sequence",
    copybook: "01 R. 05 N PIC 9. 05 T PIC 99 OCCURS 2.",
  });
  await page.goto(`${server.url}/#/files/lists/records?new=true`);
  await page.getByLabel("N", { exact: true }).fill("12");
  await press(page, "Insert");
  await page.locator("[aria-invalid=true]").waitFor();
  await look(page, "new-record");
  await page.getByLabel("Enter as").selectOption("json");
  await page.getByLabel("Fields as JSON").fill('{"N": 1, "T": [2, 3]}');
  await press(page, "Insert");
  await shown(page, "1 record ·");
  expect(await fieldsOf("lists", 1)).toEqual({ N: 1, T: [2, 3] });
});

test("open tabs share a sign-in and a sign-out, with no cookie and no local storage", async () => {
  const first = await signedIn(server, "");
  const second = await openTab(server, "/#/audit", first);
  await second.getByRole("heading", { name: "Audit trail" }).waitFor();
  expect(await first.context().storageState()).toEqual({ cookies: [], origins: [] });
  await press(second, "Sign out");
  await first.getByLabel("Token").waitFor();
});

test("a search's count is not shown over the rows from before it", async () => {
  await addParts("counted");
  const page = await signedIn(server, "#/files/counted");
  const held = Promise.withResolvers();
  await page.route("**/query", (route) => held.promise.then(() => route.continue()));
  await page.getByRole("button", { name: "00001" }).waitFor();
  await page.getByLabel("Search").fill('"washer, 31"');
  const [totals] = await Promise.all([page.waitForResponse("**/totals"), press(page, "Find")]);
  await totals.finished();
  await page.evaluate("new Promise((done) => setTimeout(done, 200))");
  expect(await page.getByText("records found.").count()).toBe(0);
  held.resolve();
  await shown(page, "30 records found.");
});

test("by keyboard alone: sign in, find a record, change it and close it", async () => {
  await addParts("typed");
  const page = await openTab(server, "/#/files/typed");
  const { keyboard } = page;
  const tabTo = async (target) => {
    await target.waitFor();
    for (let presses = 0; presses < 40; presses++) {
      if (await target.evaluate((element) => element === document.activeElement)) return;
      await keyboard.press("Tab");
    }
    expect.unreachable(`Tab does not reach ${target}.`);
  };
  await tabTo(page.getByLabel("Token"));
  await keyboard.type(`${server.token}\n`);
  await tabTo(page.getByLabel("Search"));
  await keyboard.type('"washer, 31"\n');
  await shown(page, "30 records found.");
  await tabTo(page.getByRole("button", { name: "00030" }));
  await keyboard.press("ArrowDown");
  await keyboard.press("Enter");
  await soon(() => focused(page)).toBe("PART-NO");
  await keyboard.press("Tab");
  // The changed record leaves the list only after the focus has come back to its row.
  const held = Promise.withResolvers();
  await page.route("**/query", (route) => held.promise.then(() => route.continue()));
  await keyboard.type("SPRING\n");
  await shown(page, "Saved.");
  expect(await fieldsOf("typed", 60)).toMatchObject({ "PART-NAME": "SPRING" });
  await keyboard.press("Escape");
  await soon(() => focused(page)).toBe("00060");
  held.resolve();
  await soon(() => focused(page)).toBe("00030");

  await keyboard.press("Enter");
  await soon(() => focused(page)).toBe("PART-NO");
  await keyboard.press("Escape");
  await soon(() => focused(page)).toBe("00030");
});
