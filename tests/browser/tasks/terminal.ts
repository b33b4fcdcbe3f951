import { expect, test } from "vitest";
import { serve, tempFolder } from "../../support/server-process.ts";
import { choose, downloaded, look, press, shown, signedIn } from "../support.ts";

test("from an empty server: the sample, a wrong screen, a right one, and the audit trail", async () => {
  const server = await serve(tempFolder());
  const page = await signedIn(server, "");
  await press(page, "Load the sample data");
  await shown(page, "demo.customers");
  expect(await page.getByText("pcs.partners").count()).toBe(0);
  await look(page, "files");
  await page.getByLabel("of the terminal's command codes").check();
  await shown(page, "pcs.partners");
  await page.getByText("demo.customers").click();
  await press(page, "000002");
  await shown(page, "00 00 08 64 0d");
  await look(page, "record");

  // A key that is pressed as soon as the screen shows must not be lost.
  const focusedAtOnce = page.evaluate(() =>
    new Promise((resolve) =>
      new MutationObserver(() => {
        const box = document.querySelector(".terminal textarea");
        if (box) resolve(document.activeElement === box);
      }).observe(document.body, { childList: true, subtree: true })
    )
  );
  await page.getByRole("link", { name: "Terminal" }).click();
  expect(await focusedAtOnce).toBe(true);
  await shown(page, "line 1, column 1, overtype");
  const line = async (number) =>
    (await page.locator(".line").nth(number - 1).textContent()).trimEnd();
  const keys = async (...names) => {
    for (const name of names) await page.keyboard.press(name);
  };
  await page.keyboard.type("tschg 00-1000001   06 201612   i s");
  await keys("Shift+Enter");
  await page.keyboard.insertText("000-10-0001  30 201612\n06-1.5,");
  await keys("Enter");
  await shown(page, "ITEM NO. 06 HAS INVALID ENTRY");
  expect([await line(1), await line(3), await line(13)])
    .toEqual(["TSCHG 00-1000001   06 201612   I S", "06*1.5,", "ITEM NO. 06 HAS INVALID ENTRY"]);
  const { messages } = await server.json("GET /v1/compat/messages");
  const rule = await page.locator(".notice p").textContent();
  expect(messages.find(({ when }) => when === rule).text).toMatch(/^ITEM NO. .* HAS INVALID ENTRY/);
  expect(await page.locator(".refused").textContent()).toContain("1.5");
  await look(page, "terminal");

  await keys(
    "ArrowDown",
    "ArrowDown",
    "ArrowRight",
    "ArrowRight",
    "-",
    "Delete",
    "ArrowRight",
    "Insert",
    "2",
  );
  await shown(page, "line 3, column 6, insert");
  expect(await line(3)).toBe("06-.25,");
  await keys("Enter");
  await shown(page, "REQUEST COMPLETED/UPDATES 0001");

  await page.getByLabel("Example screen").selectOption({ index: 1 });
  await keys("Enter");
  await expect.poll(() => line(24), { timeout: 20_000 }).toMatch(/^REQUEST COMPLETED/);

  const transcript = await downloaded(page, "Download the transcript");
  await choose(page, { "sitting.txt": transcript });
  await shown(page, "sitting.txt: 3 screens as expected.");
  await press(page, "Next screen");
  await expect.poll(() => line(3)).toBe("06-.25,");
  await choose(page, { "wrong.txt": transcript.replace("ITEM NO. 06", "ITEM NO. 07") });
  await shown(page, "wrong.txt: 1 of 3 screens not as expected.");
  await shown(page, /expected .*ITEM NO. 07/);
  expect(await line(3)).toBe("06*1.5,");
  await look(page, "replay");

  await press(page, "Clear");
  await page.keyboard.insertText("tschg 00-1000001 06 201612 i\n000-10-0001  30 201612\n06-.5,");
  await keys("Enter");
  await press(page, "Line them up");
  await expect.poll(() => line(1)).toBe("TSCHG 00-1000001   06 201612   I");

  await page.getByRole("link", { name: "Audit" }).click();
  await page.getByRole("row", { name: /rewrite.*pcs\.(partners|linkages)/ }).first().click();
  expect(await page.locator("tr.changed").innerText()).toMatch(/LOSS.*\.25/s);
  await page.getByText("screen", { exact: true }).last().click();
  await shown(page, "06*1.5,");
  await look(page, "audit-screen");
});
