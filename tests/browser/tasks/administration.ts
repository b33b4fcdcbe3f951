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

test("the cluster's page says that a server is alone, or lists the nodes", async () => {
  const page = await signedIn(server, "#/server/cluster");
  await shown(page, "This server runs alone.");

  // A real cluster needs PostgreSQL, so the reply of one is made up here.
  let nodes = [
    { id: "a", url: "http://127.0.0.1:1980", role: "leader", up: true, position: 4096, lag: 0 },
    {
      id: "b",
      url: "http://127.0.0.1:1981",
      role: "follower",
      up: false,
      position: 2048,
      lag: 2048,
    },
  ];
  const status = { role: "leader", epoch: 3, position: 4096, leader: nodes[0].url };
  await page.route("**/v1/cluster", (route) => route.fulfill({ json: { ...status, nodes } }));
  await page.route("**/v1/cluster/nodes/b", (route) => {
    if (route.request().method() === "DELETE") nodes = [nodes[0]];
    return route.fulfill({ status: 204 });
  });
  await page.reload();
  await page.getByRole("row", { name: /1981 follower down 2 KiB/ }).waitFor();
  await look(page, "cluster");
  await confirmed(page, "Forget");
  await soon(() => page.locator("tbody tr").count()).toBe(1);
});
