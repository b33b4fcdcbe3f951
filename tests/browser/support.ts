import { execSync } from "node:child_process";
import process from "node:process";
import { chromium } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ??
    execSync("command -v chromium || command -v chromium-browser").toString().trim(),
  args: ["--disable-gpu", "--disable-quic"],
});
afterAll(() => browser.close());

const LOOKS = {
  "laptop-light": [{ width: 1280, height: 800 }, "light"],
  "phone-dark": [{ width: 390, height: 780 }, "dark"],
};

/** A tab that fails its test on a script error, a breach of the policy, or a request to elsewhere. */
export async function openTab(server, path) {
  const page = await browser.newPage({ viewport: LOOKS["laptop-light"][0] });
  page.setDefaultTimeout(20_000);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => {
    if (/Content.Security.Policy/.test(message.text())) faults.push(message.text());
  });
  page.on("request", (request) => {
    const url = request.url();
    if (/^https?:/.test(url) && !url.startsWith(server.url)) faults.push(url);
  });
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(server.url + path);
  return page;
}

export async function signedIn(server, hash, token = server.token) {
  const page = await openTab(server, `/${hash}`);
  await page.getByLabel("Token").fill(token);
  await press(page, "Sign in");
  await page.getByText("Sign out").waitFor();
  return page;
}

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const shown = (page, text) => page.getByText(text).first().waitFor();

/** Checks that the view fits each width. With `SCREENSHOTS=folder`, it also saves a picture of each. */
export async function look(page, name) {
  for (const [kind, [viewport, colorScheme]] of Object.entries(LOOKS).reverse()) {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    expect(await page.evaluate("document.documentElement.scrollWidth"), `${name}, ${kind}`)
      .toBeLessThanOrEqual(viewport.width);
    if (!process.env.SCREENSHOTS) continue;
    await page.waitForTimeout(200);
    await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}-${kind}.png` });
  }
}
