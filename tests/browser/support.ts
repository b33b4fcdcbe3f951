import { Buffer } from "node:buffer";
import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import { chromium } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ??
    execSync("command -v chromium || command -v chromium-browser").toString().trim(),
  args: ["--disable-gpu", "--disable-quic"],
});
afterAll(() => browser.close());

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");
const LAPTOP = { width: 1366, height: 800 };
const PHONE = { width: 390, height: 780 };

/** Two looks cover both widths and both sets of colours. Screenshots are taken of all four. */
const LOOKS = [
  ["phone-dark", PHONE, "dark"],
  ...process.env.SCREENSHOTS
    ? [["phone-light", PHONE, "light"], ["laptop-dark", LAPTOP, "dark"]]
    : [],
  ["laptop-light", LAPTOP, "light"],
];

/**
 * A tab that fails its test on a script error, a breach of the policy, or a request to elsewhere.
 * It shares nothing with other tabs, unless it is opened `beside` one.
 */
export async function openTab(server, path, beside) {
  const context = beside?.context() ?? await browser.newContext({ viewport: LAPTOP });
  const page = await context.newPage();
  page.setDefaultTimeout(60_000);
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
    await context.close();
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

export const follow = (page, name) => page.getByRole("link", { name, exact: true }).click();
export const keys = (page) => page.locator("tbody tr td:first-child").allTextContents();
export const soon = (read) => expect.poll(read, { timeout: 60_000 });

export const choose = (page, files) =>
  page.locator("input[type=file]").setInputFiles(
    Object.entries(files).map(([name, bytes]) => ({
      name,
      mimeType: "application/octet-stream",
      buffer: Buffer.from(bytes),
    })),
  );

/** Presses a button that asks first, and agrees. */
export async function confirmed(page, name, answer) {
  await Promise.all([
    page.waitForEvent("dialog").then((dialog) => dialog.accept(answer)),
    press(page, name),
  ]);
}

/** The text of the file that the first button of this name saves. */
export async function downloaded(page, name) {
  const button = page.getByRole("button", { name, exact: true }).first();
  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  return new TextDecoder().decode(readFileSync(await download.path()));
}

/**
 * Checks that the view fits each width, and that axe-core finds nothing serious in it. With
 * `SCREENSHOTS=folder`, it also saves pictures. The API reference is Swagger UI's page, not ours.
 */
export async function look(page, name, { isOurs = true } = {}) {
  if (isOurs && !await page.evaluate("'axe' in window")) await page.evaluate(`${AXE};0`);
  for (const [kind, viewport, colorScheme] of LOOKS) {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    expect.soft(await page.evaluate("document.documentElement.scrollWidth"), `${name}, ${kind}`)
      .toBeLessThanOrEqual(viewport.width);
    if (process.env.SCREENSHOTS) {
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}-${kind}.png` });
    }
    if (!isOurs || !["phone-dark", "laptop-light"].includes(kind)) continue;
    expect.soft(await page.evaluate(seriousFindings), `${name}, ${kind}`).toEqual([]);
  }
}

/** Runs in the page. The later rows of a table or a dump repeat the first, and would cost seconds. */
async function seriousFindings() {
  const repeats = [
    "tbody tr:nth-child(n+7):not(.opened, .changed, [aria-selected=true])",
    ".dump > :nth-child(n+4)",
  ];
  const { violations } = await globalThis.axe.run({ exclude: repeats }, {
    resultTypes: ["violations"],
    preload: false,
  });
  return violations.filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes: [{ target, failureSummary }] }) => `${id} at ${target}: ${failureSummary}`);
}
