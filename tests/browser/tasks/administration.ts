import { expect, test } from "vitest";
import { must, server } from "../server.ts";
import { confirmed, downloaded, follow, look, press, shown, signedIn, soon } from "../support.ts";

const whose = (token) =>
  fetch(`${server.url}/v1/me`, { headers: { authorization: `Bearer ${token}` } })
    .then((response) => response.json());

test("a user is added, given an expiry and a new token, and removed", async () => {
  const page = await signedIn(server, "#/server");
  await page.getByLabel("Name").fill("auditor");
  await page.getByLabel("Only these files").fill("pub.*, sales");
  await press(page, "Add the user");
  const token = () => page.locator(".secret").textContent();
  const first = await token();
  expect(await whose(first)).toEqual({
    name: "auditor",
    role: "reader",
    files: ["pub.*", "sales"],
  });
  const row = page.getByRole("row", { name: /auditor/ });
  await row.waitFor();
  await look(page, "users");

  const agree = (name, answer) => {
    page.once("dialog", (dialog) => dialog.accept(answer));
    return row.getByRole("button", { name }).click();
  };
  await agree("Set expiry", "2099-06-15");
  await row.getByText("2099-06-1").waitFor();
  await agree("New token");
  const second = await token();
  expect([(await whose(first)).status, (await whose(second)).name]).toEqual([401, "auditor"]);
  await agree("Remove");
  await soon(() => row.count()).toBe(0);
});

test("a lock is seen and broken, a backup is downloaded, and the shadow is explained", async () => {
  await must("POST /v1/files", { name: "seats" });
  await must("POST /v1/files/seats/locks", { keys: ["12A"], leaseSeconds: 600 });
  const page = await signedIn(server, "#/server/locks");
  await shown(page, "seats: 12A");
  await look(page, "locks");
  await confirmed(page, "Break");
  await shown(page, "Nothing is locked.");
  await must("PUT /v1/files/seats/records/12A", { data: "taken" });

  await follow(page, "Backup and shadow");
  expect(await downloaded(page, "Download a backup")).toContain("SHA256SUMS");
  await shown(page, /It is (ready|catching up)/);
  await look(page, "backup");
});
