import { expect, test } from "vitest";
import { addParts, fieldsOf, must, server } from "../server.ts";
import { confirmed, downloaded, follow, look, press, shown, signedIn } from "../support.ts";

test("a generation is kept, compared with, read, restored and dropped", async () => {
  await addParts("kept");
  const page = await signedIn(server, "#/files/kept/generations");
  await press(page, "Keep a generation");
  await shown(page, "Kept kept@1.");
  await must("PATCH /v1/files/kept/records/3", { fields: { PRICE: "150.00" } });
  await must("DELETE /v1/files/kept/records/4");
  await page.getByText("What has changed").waitFor();
  await look(page, "generations");
  await follow(page, "What has changed");
  await shown(page, "898 same, 1 changed, 0 added, 1 removed.");
  expect(await page.locator("tbody tr").first().innerText()).toMatch(
    /00003\s+changed\s+PRICE\s+1\.50\s+150\.00/,
  );
  expect(await downloaded(page, "Download CSV")).toContain("00003,changed,PRICE,1.50,150.00");
  await look(page, "compare");

  await follow(page, "00004");
  await shown(page, "This is a generation");
  expect(await page.getByLabel("PRICE").isEditable()).toBe(false);
  await follow(page, "kept");
  await confirmed(page, "Restore");
  await shown(page, "Restored kept@1.");
  expect((await fieldsOf("kept", 3)).PRICE).toBe("1.50");
  await confirmed(page, "Drop");
  await shown(page, "The file has no generations.");
});

test("an audit entry is undone, and leads to the file as it was then", async () => {
  await addParts("undone.parts");
  await must("PATCH /v1/files/undone.parts/records/3", { fields: { BIN: "Y1" } });
  await must("PATCH /v1/files/undone.parts/records/3", { fields: { BIN: "Y2" } });
  const page = await signedIn(server, "#/audit?file=undone.parts");
  await page.getByText("rewrite").last().click();
  await confirmed(page, "Undo");
  await page.getByRole("alert").waitFor();
  await page.getByText("rewrite").first().click();
  await confirmed(page, "Undo");
  await shown(page, "Undid 1 change.");
  expect((await fieldsOf("undone.parts", 3)).BIN).toBe("Y1");
  await look(page, "undo");
  await confirmed(page, "Compare with the file as it was then");
  await shown(page, "899 same, 1 changed");
  expect(await page.locator("tbody tr").innerText()).toMatch(/BIN\s+Y2\s+Y1/);
});

test("a file that is made read-only offers no change", async () => {
  await addParts("sealed");
  const page = await signedIn(server, "#/files/sealed/manage");
  await page.getByLabel("Read-only").check();
  await page.getByLabel("Generations to keep").fill("3");
  await press(page, "Protect");
  await shown(page, "· read-only");
  expect(await must("GET /v1/files/sealed")).toMatchObject({ readOnly: true, keepGenerations: 3 });
  await follow(page, "Records");
  await shown(page, "00025");
  expect(await page.getByText(/^(New record|Import|Redefine)$/).count()).toBe(0);
});
