import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { expectOneLine, ksam, serve, tempFolder } from "../support/server-process.ts";

test("a first start, its users, a clean stop, and the image on its own", async () => {
  const cwd = tempFolder();
  const data = "my data, it's here";
  const server = await serve(cwd, { args: ["--data", data] });
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect(Deno.statSync(`${cwd}/${data}/admin.token`).mode & 0o777).toBe(0o600);
  expectOneLine(ksam(["serve", "--data", data, "--port", "0"], { cwd }), "another server");
  expectOneLine(ksam(["serve", "--port", new URL(server.url).port], { cwd }), "is in use");

  const user = (args, env) =>
    ksam(["user", ...args, "--url", server.url, "--data", data], { cwd, env });
  const token = user(["add", "clerk", "--role", "writer", "--files", "pub.*,x"]).stdout.trim();
  expect(user(["list"]).stdout).toBe("admin\tadmin\t*\nclerk\twriter\tpub.*,x\n");
  expectOneLine(user(["list"], { KSAM_TOKEN: token }), "role admin");
  expect(user(["remove", "clerk"]).status).toBe(0);

  await server.api("POST /v1/files", { name: "f" });
  await server.api("POST /v1/files/f/records", { key: "A", data: "1" });
  await server.api("POST /v1/files", { name: "long", maxDataLength: 600 });
  for (const [key, length] of [["A", 600], ["B", 255], ["C", 256]]) {
    await server.api("POST /v1/files/long/records", { key, data: "x".repeat(length) });
  }
  expect(await server.stop()).toBe(0);
  expect(ksam(["verify", `${data}/files/long.ksam`], { cwd }).stdout)
    .toContain("ok, 3 records, stored in 6 pieces");
  expectOneLine(user(["list"]), "No server answers");

  const image = `${data}/files/f.ksam`;
  expect(ksam(["dump", image], { cwd }).stdout).toBe('{"key":"41","data":"31"}\n');
  expect(ksam(["verify", image], { cwd }).stdout).toContain("ok, 1 stored records");
  const bytes = Deno.readFileSync(`${cwd}/${image}`);
  bytes[8192]++;
  Deno.writeFileSync(`${cwd}/${image}`, bytes);
  for (const command of ["verify", "dump"]) {
    expect(ksam([command, image], { cwd })).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining("block 1:"),
    });
  }
});

test("KSAM_ADMIN_TOKEN takes the place of the token file", async () => {
  const cwd = tempFolder();
  const server = await serve(cwd, { env: { KSAM_ADMIN_TOKEN: "from-the-environment" } });
  expect((await server.api("GET /v1/files")).status).toBe(200);
  expect(server.output).not.toContain("from-the-environment");
  expect(() => Deno.statSync(`${cwd}/data/admin.token`)).toThrow();
});

test("a server does not outlive a killed launcher", async () => {
  const server = await serve(tempFolder());
  await server.stop("SIGKILL");
  const answers = () => server.api("GET /health").then(() => true, () => false);
  for (let tries = 0; tries < 600 && await answers(); tries++) await setTimeout(50);
  expect(await answers()).toBe(false);
});

test.each([
  [["serve", "--prot", "1"], "--prot"],
  [["serve", "--port", "70000"], "0 to 65535"],
  [["serve", "--port", "0", "--data", "plain/data"], "Cannot use the data directory"],
  [["serve", "--port", "0", "--cert", "plain"], "both --cert and --key"],
  [["serve", "--port", "0", "--cert", "plain", "--key", "absent"], "Cannot read --key absent"],
  [["serve", "--port", "0", "--cert", "plain", "--key", "plain"], "no certificate in PEM form"],
  [["serve", "--keep-history", "0"], "1 to 36500"],
  [["restore", "plain"], "no tar archive"],
  [["restore", "plain", "--data", "."], "is not empty"],
  [["verify", "absent.ksam"], "Cannot read absent.ksam"],
  [["verify", "plain"], "block 0"],
  [["user", "list"], "Cannot read a token"],
  [["user", "list", "--token-file", "lines"], "not one line of ASCII. Check lines"],
])("ksam %j says what is wrong in one line", (args, cause) => {
  const cwd = tempFolder();
  Deno.writeTextFileSync(`${cwd}/plain`, "not a folder, nor an image");
  Deno.writeTextFileSync(`${cwd}/lines`, "one\ntwo\n");
  expectOneLine(ksam(args, { cwd }), cause);
});
