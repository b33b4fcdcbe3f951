import { Buffer } from "node:buffer";
import { expect, onTestFinished, test } from "vitest";
import { expectOneLine, ksam, serve, tempFolder } from "../../support/server-process.ts";
import { openTab, press, shown, soon } from "../support.ts";

const PREFIX = "/tools/ksam";

function host(handle) {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handle);
  onTestFinished(() => void server.shutdown());
  return `http://127.0.0.1:${server.addr.port}`;
}

/** Serves `server` under the prefix, and nothing else. A tab fails on a request outside it. */
function proxyOf(server) {
  const origin = host(({ url, method, headers, body }) => {
    const { pathname, search } = new URL(url);
    if (!pathname.startsWith(`${PREFIX}/`)) return new Response(null, { status: 404 });
    const forwarded = { ...Object.fromEntries(headers), "x-forwarded-prefix": PREFIX };
    const inner = server.url + pathname.slice(PREFIX.length) + search;
    return fetch(inner, { method, headers: forwarded, body });
  });
  return { url: origin + PREFIX };
}

test("the console and the reference work under a prefix", async () => {
  const server = await serve(tempFolder());
  const proxy = proxyOf(server);
  const page = await openTab(proxy, `/${server.output.match(/#code=\S+/)[0]}`);
  await press(page, "Load the sample data");
  await page.getByText("demo.customers").click();
  await press(page, "000002");
  await shown(page, "00 00 08 64 0d");
  expect(await page.locator("header img").evaluate((icon) => icon.naturalWidth)).toBeGreaterThan(0);

  await page.goto(`${proxy.url}/#/new`);
  await page.locator("input[type=file]").first()
    .setInputFiles({
      name: "notes.csv",
      mimeType: "text/plain",
      buffer: Buffer.from("key,data\na,1\nb,2\n"),
    });
  await press(page, "Load");
  await soon(async () => (await server.json("GET /v1/files/notes")).records).toBe(2);

  await page.getByRole("link", { name: "API", exact: true }).click();
  await page.getByText("Create a file (KCREATE)").click();
  await press(page, "Execute");
  await shown(page, `location: ${PREFIX}/v1/files/parts`);
});

test("a page from another origin can call the API only if --cors names it", async () => {
  const blank = () => new Response("<p>", { headers: { "content-type": "text/html" } });
  const [named, other] = [host(blank), host(blank)];
  const server = await serve(tempFolder(), { args: ["--cors", `${named}/`] });
  await server.api("POST /v1/files", { name: "f" });
  const etagFrom = async (origin) => {
    const page = await openTab({ url: "" }, origin);
    return await page.evaluate(({ url, token }) =>
      fetch(`${url}/v1/files/f/records/A`, {
        method: "PUT",
        headers: { authorization: `Bearer ${token}`, "if-none-match": "*" },
        body: '{"data":"1"}',
      }).then(({ headers }) => headers.get("etag"), () => "refused"), {
      url: server.url,
      token: server.token,
    });
  };
  expect(await etagFrom(other)).toBe("refused");
  expect(await etagFrom(named)).toBe((await server.json("GET /v1/files/f/records/A")).etag);
  expectOneLine(
    ksam(["serve", "--cors", "app.example"], { cwd: tempFolder() }),
    "a scheme and a host",
  );
});
