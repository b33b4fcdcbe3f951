import { execFileSync, spawnSync } from "node:child_process";
import process from "node:process";
import { describe, expect, test } from "vitest";
import { hasPostgres, Postgres } from "../../bench/postgres.ts";
import { blocksOf, runPage } from "../support/manual.ts";
import { ksam, ROOT, serve, tempFolder } from "../support/server-process.ts";

// What npm tells its own scripts would point the inner npm at the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) =>
    !/^npm_(config_local_prefix|package|lifecycle)/.test(name)
  ),
);
const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

function compile(cwd) {
  const flags = ["--strict", "--module", "nodenext", "--target", "es2022"];
  const tsc = [`${ROOT}node_modules/typescript/bin/tsc`, ...flags, "use.mts"];
  const { status, stdout } = spawnSync("node", tsc, { cwd, encoding: "utf8" });
  expect(status, stdout).toBe(0);
}

/** A repository with the files of the checkout as they are now. */
function repository() {
  const folder = tempFolder();
  run(
    ROOT,
    "bash",
    "-c",
    'git ls-files -co --exclude-standard -z | tar -c --null -T - --ignore-failed-read | tar -x -C "$0"',
    folder,
  );
  run(
    folder,
    "bash",
    "-c",
    "git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm copy",
  );
  return `git+file://${folder}`;
}

function tarball() {
  const folder = tempFolder();
  run(ROOT, "npm", "pack", "--pack-destination", folder);
  return `${folder}/${[...Deno.readDirSync(folder)][0].name}`;
}

const PROGRAM = `
import * as ksam from "ksam-server";
ksam.KCREATE("people.ksam", 1024, 10);
const file = ksam.KOPEN("people.ksam", 1, 2);
if (file === ksam.FAILURE) throw ksam.lastError();
ksam.KINSERT(file, 0, ksam.recordArea("ADAMS", "37"));
const area: Uint8Array = ksam.keyArea("ADAMS");
const code: number = ksam.KREADK(file, 0, area);
ksam.KCLOSE(file);
console.log(code, new TextDecoder().decode(ksam.readArea(area).data), Object.keys(ksam).filter((name) => /^K[A-Z]+$/.test(name)).length);
// @ts-expect-error: the types are not just \`any\`.
() => ksam.KCREATE(7);
`;

const LAYOUT_PROGRAM = `
import { type Fields, Layout, LayoutError } from "ksam-server/layout";
const layout = new Layout("05 NAME PIC X(4). 05 AMT PIC S9V99 COMP-3.", { codePage: "cp930" });
const bytes: Uint8Array = layout.encode({ NAME: "日", AMT: "-1.25" });
const fields: Fields = layout.decode(bytes).fields;
console.log(bytes.join(), JSON.stringify(fields));
try {
  layout.encode({ AMT: 10 });
} catch (error) {
  console.log(error instanceof LayoutError);
}
// @ts-expect-error: the types are not just \`any\`.
() => new Layout("", { codePage: "cp1" });
`;

/** What the manual's own example leaves out: the types must refuse, and must tell views apart. */
const TYPE_CHECKS = `
import type { MixedRecord } from "./accounts.js";
// @ts-expect-error: a misspelt field
() => accounts.patch("1", { RAET: "1" });
// @ts-expect-error: an exact decimal is a string
(): number | null | undefined => bakery?.fields.BALANCE;
// @ts-expect-error: a parameter that the route lacks
() => ksam.api.GET("/v1/files", { params: { query: { limt: 1 } } });
({ fields }: MixedRecord): undefined => fields.DTL ? fields.TRL : undefined;
({ fields }: MixedRecord): number | null | undefined => fields.DTL?.QTY[0];
const raw = new TextEncoder().encode("D12");
const params = { path: { name: "mixed" }, query: { format: "fixed" as const } };
await dataOf(ksam.api.POST("/v1/files/{name}/import", { params, body: raw }));
for await (const { fields } of ksam.file<MixedRecord>("mixed").list()) console.log(fields.DTL?.QTY);
`;

describe.each([["a tarball", tarball], ["a git URL", repository]])(
  "installed in an empty folder from %s",
  (_, source) => {
    const cwd = tempFolder();
    const launcher = `${cwd}/node_modules/.bin/ksam`;

    test("npx ksam runs", () => {
      run(cwd, "npm", "init", "-y");
      run(cwd, "npm", "install", "--prefer-offline", source());
      expect(run(cwd, "npx", "--no-install", "ksam", "--help")).toContain("serve");
    });

    test("ksam replay runs a transcript that the package ships", () => {
      const example = "node_modules/ksam-server/examples/transcripts/case.txt";
      expect(run(cwd, "npx", "--no-install", "ksam", "replay", example)).toContain(": ok, ");
    });

    test("the tutorial runs as it is written, and then the client's examples do", async () => {
      const server = await serve(cwd, { launcher });
      runPage("docs/tutorial.md", { cwd, url: server.url, env: { ...env, XDG_CACHE_HOME: cwd } });

      await server.api("POST /v1/files", {
        name: "mixed",
        codePage: "latin1",
        key: "sequence",
        copybook: "01 DTL. 05 T PIC X. 05 QTY PIC 9 OCCURS 2. 01 TRL. 05 K PIC X. 05 N PIC 99.",
        recordTypes: [{ field: "T", views: { D: "DTL", T: "TRL" } }],
      });
      const types = run(cwd, launcher, "types", "accounts", "mixed", "--url", server.url);
      Deno.writeTextFileSync(`${cwd}/accounts.ts`, types);
      const examples = blocksOf("docs/client.md").filter(([language]) => language === "ts");
      const program = examples.map(([, text]) => text).join("") + TYPE_CHECKS;
      Deno.writeTextFileSync(
        `${cwd}/use.mts`,
        program.replace("http://127.0.0.1:1980", server.url)
          .replace("process.env.KSAM_TOKEN!", JSON.stringify(server.token)),
      );
      compile(cwd);
      expect(run(cwd, "node", "use.mjs"))
        .toMatch(/^Tin Kettle Café -312.40\n.*\n.*\nadmin \d+\n\[ 1, 2 \]\n$/);
      expect((await server.json("GET /v1/files/accounts/records/100017")).fields.RATE).toBe(
        "1.750",
      );
      expect(await server.stop()).toBe(0);
    });

    test("the server takes a copybook file, queries it, answers a screen, and serves its pages", async () => {
      const server = await serve(cwd, { launcher });
      const command = (...args) =>
        run(cwd, "npx", "--no-install", "ksam", ...args, "--url", server.url);
      Deno.writeTextFileSync(`${cwd}/r.cpy`, "01 R.\n 05 ID PIC 99.\n 05 N PIC S9V99 COMP-3.");
      Deno.writeTextFileSync(`${cwd}/r.csv`, "ID,N\n2,-0.25\n1,1.50\n");
      command("import", "r", "r.csv", "--copybook", "r.cpy", "--code-page", "cp037", "--key", "ID");
      await expect.poll(
        async () => (await server.api("POST /v1/files/r/totals", { sum: ["N"] })).text,
        { timeout: 60_000 },
      ).toContain('"1.25"');
      expect(command("sql", "select sum(n) as n from r")).toContain("1.25");
      command("demo");
      const { examples } = await server.json("GET /v1/compat/examples");
      const { text } = await server.api("POST /v1/compat/terminals/T1/screen", {
        screen: examples[0].screen,
      });
      expect(text).toContain("REQUEST COMPLETE");

      for (const path of ["/", "/docs"]) {
        const page = await (await fetch(server.url + path)).text();
        const assets = page.match(/assets\/[\w.-]+/g);
        for (const asset of assets) {
          expect([asset, (await fetch(`${server.url}/${asset}`)).status])
            .toEqual([asset, 200]);
        }
      }
      command("backup", "all.tar");
      expect(run(cwd, "npx", "--no-install", "ksam", "restore", "all.tar", "--data", "copy"))
        .toContain("Restored");
      expect(await server.stop()).toBe(0);
      expect(server.printed()).not.toContain('"warn"');
    });

    test("the PDP-11 routines ship, and link with a program of one's own", () => {
      const pdp11 = (...args) => run(cwd, "npx", "--no-install", "ksam", "pdp11", ...args);
      const reader = "node_modules/ksam-server/dist/pdp11/pal/reader.pal";
      expect(pdp11("asm", reader, "--output", "reader.obj")).toContain("NO ERRORS");
      expect(pdp11("link", "reader.obj", "--routines")).toMatch(/KREADK +\d{6}[^]*DKREAD +\d{6}/);
    });

    test("ksam run builds its library, and runs the COBOL example", async () => {
      const server = await serve(tempFolder(), { launcher });
      const script = `example=node_modules/ksam-server/examples/cobol; cobc -x $example/stock.cob
        export KSAM_TOKEN=${server.token} XDG_CACHE_HOME=$PWD
        npx --no-install ksam run --url ${server.url} -- ./stock < $example/movements.txt`;
      expect(run(cwd, "bash", "-ec", script)).toMatch(/^W010 washer +105$/m);
      await server.stop();
    });

    test.skipIf(!hasPostgres())("two nodes form a cluster", async () => {
      await using postgres = await Postgres.create();
      const env = { KSAM_CLUSTER: postgres.url(await postgres.newDatabase()) };
      const first = await serve(tempFolder(), { launcher, env });
      const second = await serve(tempFolder(), { launcher, env });
      const statusAt = async (node, ...request) => (await node.api(...request)).status;
      const patience = { timeout: 120_000 };
      // After a 503 on a busy machine, the file may be there already.
      await expect.poll(() => statusAt(second, "POST /v1/files", { name: "a" }), patience)
        .toBeOneOf([201, 409]);
      await expect.poll(() => statusAt(first, "GET /v1/files/a"), patience).toBe(200);
      for (const node of [second, first]) expect(await node.stop()).toBe(0);
    });

    test("a workbook is written and read with no server", () => {
      const convert = (...files) =>
        run(cwd, "npx", "--no-install", "ksam", "convert", ...files, "--copybook", "r.cpy");
      convert("r.csv", "r.xlsx");
      expect(convert("r.xlsx", "-")).toContain('{"ID":2,"N":"-0.25"}');
    });

    test.each([
      ["routines are", PROGRAM, "0 37 15\n"],
      [
        "copybook codec is",
        LAYOUT_PROGRAM,
        '14,69,98,15,18,93 {"NAME":"日","AMT":"-1.25"}\ntrue\n',
      ],
    ])("the %s a typed library for Node", (_, program, output) => {
      Deno.writeTextFileSync(`${cwd}/use.mts`, program);
      compile(cwd);
      expect(run(cwd, "node", "use.mjs")).toBe(output);
    });
  },
);

test("--cert and --key serve HTTPS, which the commands reach once they trust it", async () => {
  const cwd = tempFolder();
  const request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1";
  run(
    cwd,
    "bash",
    "-ec",
    `${request} -subj /CN=authority -keyout ca.key -out ca.pem
    ${request} -subj /CN=server -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca.key \\
      -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE`,
  );
  const server = await serve(cwd, { args: ["--cert", "cert.pem", "--key", "key.pem"] });
  expect(server.url).toMatch(/^https:/);
  expect(run(cwd, "curl", "-sS", "--cacert", "ca.pem", `${server.url}/health`)).toBe(
    '{"status":"ok"}',
  );
  expect(spawnSync("curl", ["-sf", server.url.replace("https", "http")]).status).not.toBe(0);

  const list = (env) => ksam(["user", "list", "--url", server.url], { cwd, env });
  expect(list({}).stderr).toContain("not trusted");
  expect(list({ DENO_CERT: `${cwd}/ca.pem` }).stdout).toBe("admin\tadmin\t*\n");
  const remove = (env) => ksam(["user", "remove", "absent", "--url", server.url], { cwd, env });
  expect(remove({}).stderr).toContain("not trusted");
  expect(remove({ DENO_CERT: `${cwd}/ca.pem` }).stderr).toContain("absent");
  const mismatched = ksam([
    "serve",
    "--port",
    "0",
    "--data",
    "other",
    "--cert",
    "cert.pem",
    "--key",
    "ca.key",
  ], { cwd });
  expect([mismatched.status, mismatched.stderr]).toEqual([
    1,
    expect.stringMatching(/^ksam: .*--cert and --key.*\n$/),
  ]);
});
