/** `ksam run` with real programs and a real server. */
import { execFileSync, spawnSync } from "node:child_process";
import process from "node:process";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { randomFrom } from "../support/random.ts";
import { expectOneLine, LAUNCHER, ROOT, serve, tempFolder } from "../support/server-process.ts";
import { driver, line } from "./driver.ts";
import { CACHE, compile, run, start } from "./programs.ts";

const SHARED = { keys: 1, lockMode: "LOCK MODE MANUAL" };
const eventually = (check) => vi.waitFor(check, { timeout: 30_000 });
const named = (name) => ({ env: { DD_SUBJECT: name } });
const writes = (count) =>
  Array.from({ length: count }, (_, i) => line("WRITE", i.toString(36).padStart(4, "0")));
const countOf = async (server, name) => (await server.json(`GET /v1/files/${name}`)).records;
async function askAll(program, ...lines) {
  const outcomes = [];
  for (const each of lines) outcomes.push(await program.ask(each));
  return outcomes;
}

/** A program with the indexed file F, which has a key K and a signed number N. */
const withFile = (name, { select = "", files = "", data = "" }, procedure) => `
IDENTIFICATION DIVISION. PROGRAM-ID. ${name}.
ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.
  SELECT F ASSIGN "SUBJECT" INDEXED ACCESS DYNAMIC RECORD KEY K FILE STATUS FS ${select}.
DATA DIVISION. FILE SECTION. FD F. 01 R. 05 K PIC X(4). 05 N PIC S9(4). ${files}
WORKING-STORAGE SECTION. 01 FS PIC XX. ${data}
PROCEDURE DIVISION. ${procedure}.
`;

let server;
beforeAll(async () => void (server = await serve(tempFolder())));

test("the manual's example runs as it is written", async () => {
  const cwd = tempFolder();
  const own = await serve(cwd);
  Deno.symlinkSync(`${ROOT}examples`, `${cwd}/examples`);
  const page = Deno.readTextFileSync(`${ROOT}docs/cobol.md`);
  const [, script, printed] = page.match(/```sh\n(.*?)```.*?```text\n(.*?)```/s);
  const local = script.replaceAll("http://127.0.0.1:1980", own.url)
    .replaceAll("npx ksam run", `node '${LAUNCHER}' run --url ${own.url}`);
  const env = { ...process.env, XDG_CACHE_HOME: CACHE };
  const { status, stderr, stdout } = spawnSync("bash", ["-ec", local], {
    cwd,
    env,
    encoding: "utf8",
  });
  expect([status, stderr, stdout.trim()]).toEqual([0, "", printed.trim()]);
});

test("four programs that each add 1 a thousand times leave 4,000, while REST clients write", async () => {
  const counter = compile(
    "counter",
    withFile(
      "COUNTER",
      { select: "LOCK MODE MANUAL" },
      `
      OPEN I-O F DISPLAY FS ACCEPT K
      PERFORM 1000 TIMES
        PERFORM WITH TEST AFTER UNTIL FS NOT = "51" READ F WITH LOCK END-PERFORM
        ADD 1 TO N REWRITE R
        IF FS NOT = "00" DISPLAY FS END-IF
      END-PERFORM
      CLOSE F DISPLAY FS`,
    ),
  );
  await server.api("POST /v1/files", {
    name: "count",
    key: { offset: 0, length: 4 },
    recordLength: 8,
  });
  await server.api("POST /v1/files/count/records", { data: "main0000" });
  const programs = [1, 2, 3, 4].map(() => start(server, counter, named("count")));
  for (const program of programs) expect(await program.next()).toBe("00");
  let running = true;
  const clients = ["rst1", "rst2"].map(async (key) => {
    let puts = 0;
    while (running) {
      const data = key + `${++puts % 10_000}`.padStart(4, "0");
      expect((await server.api(`PUT /v1/files/count/records/${key}`, { data })).status)
        .toBeLessThan(300);
    }
    return puts;
  });
  const ends = await Promise.all(programs.map((program) => program.finish(["main"])));
  running = false;
  expect(ends).toEqual(Array(4).fill({ status: 0, output: ["00"], stderr: "" }));
  expect(Math.min(...await Promise.all(clients))).toBeGreaterThan(1);
  expect((await server.json("GET /v1/files/count/records/main")).data).toBe("main4000");
});

describe("the program", () => {
  test("gets its arguments, input and environment, and its exit code comes back", async () => {
    const script =
      'printf "[%s]" "$@"; echo "$KSAM_LAUNCHED"; cat; env | grep -c "$0"; echo oops >&2; exit 42';
    const cwd = tempFolder();
    Deno.writeTextFileSync(`${cwd}/token`, server.token);
    const command = [
      "sh",
      "-c",
      script,
      `^[A-Z_]*=.*${server.token}`,
      "--url",
      "a b",
      "",
      "--",
      "--help",
    ];
    const start = ["node", LAUNCHER, "run", "--url", server.url, "--token-file", "token", "--"];
    expect(await run(undefined, [...start, ...command], ["typed"], { cwd }))
      .toEqual({
        status: 42,
        output: ["[--url][a b][][--][--help]", "typed", "0"],
        stderr: "oops\n",
      });
  });

  test("gets each signal", async () => {
    const names = ["HUP", "INT", "QUIT", "USR1", "USR2"];
    const traps = names.map((name) => `trap 'echo ${name}' ${name};`).join(" ");
    const program = start(server, [
      "sh",
      "-c",
      `${traps} echo ready; while :; do sleep 0.05; done`,
    ]);
    expect(await program.next()).toBe("ready");
    for (const name of names) {
      Deno.kill(program.pid, `SIG${name}`);
      expect(await program.next()).toBe(name);
    }
    Deno.kill(program.pid, "SIGTERM");
    expect(await program.finish()).toEqual({ status: 143, output: [], stderr: "" });
  });

  test.each(["itself", "ksam run"])("releases its locks when %s is killed", async (victim) => {
    const options = named(victim.replace(" ", "-"));
    const holder = start(server, driver(SHARED), options);
    await askAll(
      holder,
      line("OPEN OUTPUT"),
      line("WRITE", "aaaa"),
      line("CLOSE"),
      line("OPEN I-O"),
    );
    expect(await holder.ask(line("READ LOCK", "aaaa"))).toBe("00 aaaa");
    const other = start(server, driver(SHARED), options);
    expect(await askAll(other, line("OPEN I-O"), line("READ LOCK", "aaaa"))).toEqual(["00", "51"]);
    const refused = await server.api(`DELETE /v1/files/${options.env.DD_SUBJECT}/records/aaaa`);
    expect([refused.status, refused.text]).toEqual([423, expect.stringContaining("DRIVER")]);
    Deno.kill(
      victim === "itself" ? parseInt(await holder.ask(line("PID"))) : holder.pid,
      "SIGKILL",
    );
    expect(await other.ask(line("READ WAIT", "aaaa"))).toBe("00 aaaa");
    expect((await holder.finish()).status).toBe(victim === "itself" ? 137 : null);
    await other.finish();
  });

  test("shows REST what it has written without a CLOSE, and sees at once what REST has", async () => {
    const program = start(server, driver(SHARED), named("live"));
    const batch = async (lines) => {
      program.send(lines.join("\n"));
      for (const _ of lines) expect(await program.next()).toMatch(/^00/);
    };
    await batch([line("OPEN OUTPUT"), ...writes(300)]);
    await eventually(async () => expect(await countOf(server, "live")).toBe(300));
    await batch([line("CLOSE"), line("OPEN INPUT"), ...Array(10).fill(line("NEXT"))]);
    await server.api("DELETE /v1/files/live/records/000a");
    expect(await program.ask(line("NEXT"))).toBe("00 000b");
    await program.finish();
  });

  test("may end without a CLOSE, and is audited by its name", async () => {
    const { status } = await run(
      server,
      driver(SHARED),
      [line("OPEN OUTPUT"), ...writes(5000)],
      named("left"),
    );
    expect([status, await countOf(server, "left")]).toEqual([0, 5000]);
    expect((await server.api("GET /v1/audit?file=left&limit=1")).text).toMatch(
      /"via":"cobol".*"origin":"DRIVER"/,
    );
  });

  test("may be a module of cobcrun, which calls and cancels another", async () => {
    const sub = withFile(
      "SUB",
      {},
      'OPEN OUTPUT F DISPLAY FS MOVE "sub" TO K MOVE 7 TO N WRITE R GOBACK',
    );
    const main = withFile(
      "MAIN",
      {},
      `
      SET ENVIRONMENT "DD_SUBJECT" TO "called"
      CALL "SUB" OPEN INPUT F DISPLAY FS CANCEL "SUB" CALL "SUB" CANCEL "SUB"
      OPEN INPUT F READ F NEXT DISPLAY R CLOSE F STOP RUN`,
    );
    compile("SUB", sub, ["-m"]);
    const env = { COB_LIBRARY_PATH: compile("MAIN", main, ["-m"]).replace(/MAIN$/, "") };
    expect(await run(server, ["cobcrun", "MAIN"], [], { env })).toEqual({
      status: 0,
      output: ["00", "61", "00", "sub 0007"],
      stderr: expect.stringMatching(
        /^ksam: Status 61 on F: File called is locked by admin \(cobol, MAIN\).*\n$/,
      ),
    });
  });

  test("sorts USING and GIVING our files, while its sequential files stay local", async () => {
    const sorter = compile(
      "sorter",
      withFile(
        "SORTER",
        {
          select:
            `. SELECT W ASSIGN "work". SELECT G ASSIGN "SORTED" RELATIVE. SELECT L ASSIGN "list" LINE SEQUENTIAL`,
          files:
            "SD W. 01 WR. 05 WK PIC X(4). 05 WN PIC S9(4). FD G. 01 GR PIC X(8). FD L. 01 LR PIC X(8).",
          data: "01 I PIC 9(4).",
        },
        `
        OPEN OUTPUT F
        PERFORM VARYING I FROM 1 BY 1 UNTIL I > 500 MOVE I TO K N WRITE R END-PERFORM
        CLOSE F
        SORT W DESCENDING WN USING F GIVING G L
        DISPLAY "sorted"`,
      ),
    );
    const cwd = tempFolder();
    expect((await run(server, sorter, [], { cwd, ...named("unsorted") })).output).toEqual([
      "sorted",
    ]);
    expect([...Deno.readDirSync(cwd)].map(({ name }) => name)).toEqual(["list"]);
    const { records } = await server.json("GET /v1/files/sorted/records?limit=1000");
    expect(records.map(({ data }) => `${data}\n`).join("")).toBe(
      Deno.readTextFileSync(`${cwd}/list`),
    );
    expect([records.length, records[0].data]).toEqual([500, "05000500"]);

    const { token } = await server.json("POST /v1/users", { name: "clerk", role: "writer" });
    expect(await run({ ...server, token }, sorter, [], named("unsorted2")))
      .toMatchObject({
        status: 1,
        output: [],
        stderr: expect.stringMatching(/Status 37 on G.*role admin.*\n.*SORT/),
      });
  });

  test("ends when GIVING would leave a record out", async () => {
    const parts = {
      select: '. SELECT W ASSIGN "work". SELECT L ASSIGN KEYBOARD LINE SEQUENTIAL',
      files: "SD W. 01 WR PIC X(8). FD L. 01 LR PIC X(8).",
    };
    const giver = compile(
      "giver",
      withFile("GIVER", parts, "SORT W ASCENDING WR USING L GIVING F"),
    );
    expectOneLine(
      await run(server, giver, ["same0001", "same0002"], named("given")),
      "status 22 on F",
    );
  });

  test("gets statuses that are all true, also for the WRITEs that were promised", async () => {
    const random = randomFrom(7);
    const keys = Array.from(
      { length: 6000 },
      () => random.below(200_000).toString(36).padStart(4, "0"),
    );
    const verbs = [line("OPEN OUTPUT"), ...keys.map((key) => line("WRITE", key)), line("CLOSE")];
    const { output, stderr } = await run(server, driver(SHARED), verbs, named("scattered"));
    const wanted = keys.map((key, i) => keys.indexOf(key) < i ? "22" : "00");
    expect([stderr, output]).toEqual(["", ["00", ...wanted, "00"]]);
    expect(await countOf(server, "scattered")).toBe(new Set(keys).size);
    expect(wanted).toContain("22");
  });

  test("reads a generation that its OPEN OUTPUT has kept, and gets 37 from a read-only file", async () => {
    const load = (key) => [line("OPEN OUTPUT"), line("WRITE", key), line("CLOSE")];
    const outputOf = async (name, verbs) =>
      (await run(server, driver(SHARED), verbs, named(name))).output;
    await outputOf("nightly", load("old"));
    await server.api("PATCH /v1/files/nightly", { keepGenerations: 2 });
    await outputOf("nightly", load("new"));
    await server.api("PATCH /v1/files/nightly", { readOnly: true });
    const verbs = ["OPEN OUTPUT", "OPEN I-O", "OPEN INPUT", "NEXT"].map((verb) => line(verb));
    expect(await outputOf("nightly@0", verbs)).toEqual(["37", "37", "00", "00 old"]);
    expect(await outputOf("nightly", verbs)).toEqual(["37", "37", "00", "00 new"]);
  });

  test.each([[[]], [["-fsign=EBCDIC"]]])(
    "built with %j adds to an EBCDIC file's signed number",
    async (flags) => {
      const name = `ebcdic${flags.length}`;
      const adder = withFile(
        "ADDER",
        {},
        'OPEN I-O F MOVE "Key" TO K READ F DISPLAY N ADD 5 TO N REWRITE R CLOSE F',
      );
      const copybook = "05 K PIC X(4). 05 N PIC S9(4).";
      await server.api("POST /v1/files", {
        name,
        copybook,
        codePage: "cp273",
        key: { fields: ["K"] },
      });
      await server.api(`POST /v1/files/${name}/records`, { fields: { K: "Key", N: -15 } });
      expect((await run(server, compile(name, adder, ["-x", ...flags]), [], named(name))).output)
        .toEqual(["-0015"]);
      expect((await server.json(`GET /v1/files/${name}/records/Key`)).fields).toEqual({
        K: "Key",
        N: -10,
      });
    },
  );

  test("gets 37 where its role forbids, and 30 once its token is revoked", async () => {
    await run(server, driver(SHARED), [line("OPEN OUTPUT"), ...writes(3)], named("guarded"));
    const { token } = await server.json("POST /v1/users", { name: "viewer", role: "reader" });
    const program = start({ ...server, token }, driver(SHARED), named("guarded"));
    expect(await askAll(program, line("OPEN I-O"), line("OPEN INPUT"), line("NEXT"))).toEqual([
      "37",
      "00",
      "00 0000",
    ]);
    await server.api("DELETE /v1/users/viewer");
    const { output, stderr } = await program.finish([line("NEXT"), line("CLOSE")]);
    expect([output, stderr]).toEqual([
      ["30", "30"],
      expect.stringMatching(/^ksam: .*role writer.*\nksam: .*revoked.*\n$/),
    ]);
  });
});

describe("a server that is lost", () => {
  test("in the middle of a load gives 30 from then on, and has kept what CLOSE and COMMIT covered", async () => {
    const cwd = tempFolder();
    const doomed = await serve(cwd, { direct: true });
    const loader = compile(
      "loader",
      withFile(
        "LOADER",
        { data: "01 KEY-BYTES. 05 I PIC X(4) COMP-X VALUE 0." },
        `
        OPEN OUTPUT F PERFORM ADD-ONE 3000 TIMES CLOSE F
        SET ENVIRONMENT "DD_SUBJECT" TO "committed"
        OPEN OUTPUT F PERFORM ADD-ONE 2000 TIMES COMMIT DISPLAY FS
        PERFORM ADD-ONE UNTIL FS NOT = "00" DISPLAY FS
        PERFORM ADD-ONE DISPLAY FS CLOSE F DISPLAY FS STOP RUN.
        ADD-ONE. ADD 1 TO I MOVE KEY-BYTES TO K WRITE R`,
      ),
    );
    const program = start(doomed, loader, named("closed"));
    expect(await program.next()).toBe("00");
    await doomed.stop("SIGKILL");
    expect(await program.finish())
      .toEqual({
        status: 0,
        output: ["30", "30", "30"],
        stderr: expect.stringMatching(/^ksam: .*lost.*\n$/),
      });
    const again = await serve(cwd);
    expect(await countOf(again, "closed")).toBe(3000);
    expect(await countOf(again, "committed")).toBeGreaterThanOrEqual(2000);
  });

  test("ends with code 1 a program that would not learn of it, at COMMIT or at its end", async () => {
    const doomed = await serve(tempFolder());
    const programs = ["one", "two"].map((name) => start(doomed, driver(SHARED), named(name)));
    for (const program of programs) {
      await askAll(program, line("OPEN OUTPUT"), line("WRITE", "aaaa"));
    }
    expect(await doomed.stop()).toBe(0);
    for (const [i, rest] of [[line("COMMIT")], []].entries()) {
      expect(await programs[i].finish(rest))
        .toEqual({
          status: 1,
          output: [],
          stderr: expect.stringMatching(/shutting down.*\nksam: Status 30 at .*\n$/),
        });
    }
  });
});

test("an https server is reached once its certificate is trusted", async () => {
  const cwd = tempFolder();
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem " +
    "-subj /CN=localhost -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
  execFileSync("openssl", request.split(" "), { cwd, stdio: "ignore" });
  const secure = await serve(cwd, { args: ["--cert", "cert.pem", "--key", "key.pem"] });
  expectOneLine(await run(secure, driver(SHARED)), "not trusted");
  const verbs = [
    line("OPEN OUTPUT"),
    ...writes(20_000),
    line("CLOSE"),
    line("OPEN INPUT"),
    ...Array(20_001).fill(line("NEXT")),
  ];
  const options = { env: { DENO_CERT: `${cwd}/cert.pem` } };
  const { output, stderr } = await run(secure, driver(SHARED), verbs, options);
  expect([stderr, output.filter((outcome) => outcome.startsWith("00")).length, output.at(-1)])
    .toEqual(["", 40_003, "10"]);

  const program = start(secure, driver(SHARED), options);
  expect(await program.ask(line("OPEN I-O"))).toBe("00");
  await secure.stop();
  expect((await program.finish([line("NEXT")])).output).toEqual(["30"]);
});

describe("one line, and no run, is the answer to", () => {
  const refused = async (cause, command = driver(SHARED), env = {}, to = server) => {
    const program = start(to, command, { env });
    const result = await program.finish([line("OPEN OUTPUT")]);
    expectOneLine(result, cause);
    expect([result.output, [...Deno.readDirSync(program.cwd)]]).toEqual([[], []]);
  };
  /** A PATH with only Node and these scripts. */
  const pathOf = (scripts) => {
    const folder = tempFolder();
    Deno.symlinkSync(
      execFileSync("sh", ["-c", "command -v node"], { encoding: "utf8" }).trim(),
      `${folder}/node`,
    );
    for (const [name, text] of Object.entries(scripts)) {
      Deno.writeTextFileSync(`${folder}/${name}`, `#!/bin/sh\n${text}\n`, { mode: 0o755 });
    }
    return folder;
  };
  const inC = (source, ...flags) => {
    const path = `${tempFolder()}/program`;
    execFileSync("cc", ["-x", "c", "-", "-o", path, ...flags], { input: source });
    return path;
  };

  test("an absent program", () => refused("no executable file ./nothing", "./nothing"));
  test("a wrong token", () => refused("token is not known", undefined, { KSAM_TOKEN: "wrong" }));
  test("an absent server", async () => {
    const gone = await serve(tempFolder());
    await gone.stop();
    await refused("No server answers", undefined, {}, gone);
  });
  test("no GnuCOBOL", () => refused("no cobc", undefined, { PATH: pathOf({}) }));
  test("an untried GnuCOBOL", () =>
    refused("GnuCOBOL 4.0-early", undefined, {
      PATH: pathOf({ cobc: "echo 'cobc (GnuCOBOL) 4.0-early'" }),
    }));
  test("no C compiler", () =>
    refused("needs a C compiler", undefined, { CC: "no-such-cc", XDG_CACHE_HOME: tempFolder() }));
  test("a C compiler that fails", () =>
    refused("could not build", undefined, { CC: "false", XDG_CACHE_HOME: tempFolder() }));
  test("a static program", () =>
    refused("is statically linked", inC("int main() { return 0; }", "-static")));

  test("a program with libcob inside, even when a script starts it", async () => {
    const own = inC(
      'void cob_open() {} const char *mark = "COB_RUNTIME_CONFIG"; int main() { return 0; }',
      "-rdynamic",
    );
    await refused("libcob statically linked", own);
    await refused("libcob linked statically", ["sh", "-c", own]);
  });

  test("a program that loads an untried libcob", () =>
    refused(
      "uses libcob 3.2.0",
      inC('const char *libcob_version() { return "3.2.0"; } int main() { return 0; }', "-rdynamic"),
    ));
});

test("the library is built once, again if it is damaged, and never kept where others can write", async () => {
  const home = `${tempFolder()}/with space`;
  const opens = async (env) => {
    const verbs = [line("OPEN OUTPUT"), line("DELETE FILE"), line("CLOSE")];
    const program = start(server, driver(SHARED), { env: { XDG_CACHE_HOME: home, ...env } });
    const { output } = await program.finish(verbs);
    return output.length === 3 && [...Deno.readDirSync(program.cwd)].length === 0;
  };
  expect([await opens(), await opens({ CC: "false" })]).toEqual([true, true]);
  const [{ name }, ...others] = Deno.readDirSync(`${home}/ksam`);
  expect([name, others]).toEqual([expect.stringContaining("3.1.2"), []]);
  Deno.writeTextFileSync(`${home}/ksam/${name}`, "damaged");
  expect(await opens()).toBe(true);
  Deno.chmodSync(`${home}/ksam`, 0o777);
  expect([await opens({ CC: "false" }), await opens()]).toEqual([false, true]);
});
