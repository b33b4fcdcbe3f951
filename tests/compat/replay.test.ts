import { Buffer } from "node:buffer";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { Turns } from "../../src/routes/v1/compat/turns.ts";
import { expectOneLine, ksam, ROOT, tempFolder } from "../support/server-process.ts";
import { startDesk } from "./support.ts";

const REPLAY = "POST /v1/compat/replay";
const EXAMPLES = readdirSync(`${ROOT}examples/transcripts`)
  .map((name) => `${ROOT}examples/transcripts/${name}`);

const RIGHT = `\
date 2020-06-15
demo

screen desk
  |tschg 00-1000001   06 201612   P
# Line 2 stays blank.
  |
  |07-<A> & "B",30-X,
refused # by item 30
 3|07-<A> & "B",30*X,
13|ITEM NO. 30 HAS INVALID ENTRY

screen
  |AM424Z
accepted
24|REQUEST COMPLETED/UPDATES 0000
`;
const WRONG = RIGHT.replace("refused", "accepted").replace("NO. 30", "NO. 07")
  .replace(' 3|07-<A> & "B",30*X,\n', "");

let desk;
beforeAll(async () => {
  desk = await startDesk();
});

test("the examples replay, and between them fire every rule that waits for a table", async () => {
  const fired = new Set();
  for (const path of EXAMPLES) {
    const { differences, screens, replies } = await desk.must(REPLAY, readFileSync(path));
    expect([differences, screens > 0], path).toEqual([[], true]);
    if (!path.endsWith("tables.txt")) continue;
    for (const { messages } of replies) fired.add(messages[0].id);
  }
  const { messages } = await desk.must("GET /v1/compat/messages");
  expect(messages.filter(({ id, waitsFor }) => waitsFor && !fired.has(id)).map(({ id }) => id))
    .toEqual([]);
});

test("the manual's transcripts replay", async () => {
  const page = readFileSync(`${ROOT}docs/transcripts.md`, "utf8");
  const transcripts = [...page.matchAll(/```transcript\n([^`]*)```/g)];
  expect(transcripts.length).toBeGreaterThan(1);
  for (const [, text] of transcripts) {
    expect((await desk.must(REPLAY, text)).differences).toEqual([]);
  }
});

test("a difference is given by line and column", async () => {
  const { body, headers } = await desk.api(REPLAY, WRONG);
  expect([headers.get("replay-verdict"), body.ok, body.screens]).toEqual(["different", false, 2]);
  expect(body.differences).toMatchObject([
    { screen: 0, fileLine: 9, expected: "accepted", actual: "refused" },
    { screen: 0, fileLine: 8, line: 3, column: 16 },
    { screen: 0, fileLine: 10, line: 13, column: 10, actual: "ITEM NO. 30 HAS INVALID ENTRY" },
  ]);
  expect((await desk.api(`${REPLAY}?format=text&name=a.txt`, WRONG)).text).toContain(`\
a.txt:10: the reply differs at line 13, column 10
  expected 13|ITEM NO. 07 HAS INVALID ENTRY
  got      13|ITEM NO. 30 HAS INVALID ENTRY
                       ^
`);
});

test.each([
  ["as it is", (text) => Buffer.from(text)],
  ["with CRLF and a mark", (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`)],
])("an update changes only the replies: %s", async (_, encode) => {
  const updated = async (text) =>
    Buffer.from((await desk.api(`${REPLAY}?format=transcript`, encode(text))).bytes);
  expect((await desk.must(REPLAY, encode(RIGHT))).ok).toBe(true);
  expect(await updated(WRONG)).toEqual(encode(RIGHT));
  const unanswered = RIGHT.slice(0, RIGHT.lastIndexOf("\naccepted"));
  expect((await desk.must(REPLAY, encode(unanswered))).ok).toBe(false);
  expect(await updated(unanswered)).toEqual(encode(RIGHT));
});

test("users' text stays text in JUnit XML", async () => {
  const name = encodeURIComponent('"><x y="\u0001\n&');
  const sent = WRONG.replace("  |AM424Z", "  |AM424Z ]]></testcase>");
  const { text } = await desk.api(`${REPLAY}?format=junit&name=${name}`, sent);
  expect(text.match(/<\/?\w+/g).join("")).toBe(
    "<testsuites<testsuite<testcase<failure</failure</testcase<testcase</testsuite</testsuites",
  );
  expect(text).toContain('name="&#34;&#62;&#60;x y=&#34;\uFFFD&#10;&#38;" tests="2" failures="1"');
  expect(text).not.toMatch(/&(?!#\d+;)/);
});

const DATE = "date 2020-06-15\n";
const M = "000-10-0001/30/201612";

test.each([
  ["", 1, "nothing to run"],
  ["# No date\ndemo", 2, "must start with its date"],
  ["date 2020-02-30", 1, "YYYY-MM-DD"],
  [`${DATE}AM424Z`, 2, 'cannot start with "AM424Z"'],
  [`${DATE}demo now`, 2, 'cannot be followed by "now"'],
  [`${DATE}screen\n  |TSCHG\n\n  |07-A,`, 5, "belongs to no screen"],
  [`${DATE}screen\n\n`, 2, "no lines"],
  [`${DATE}screen a/b\n  |A`, 2, "terminal's id"],
  [`${DATE}screen\n  |A\n  |B\tC`, 4, "line 2, column 2 holds a tab"],
  [`${DATE}screen\n  |${"A".repeat(81)}`, 3, "column 81"],
  [`${DATE}screen\n24|A\n  |B`, 4, "line 25"],
  [`${DATE}screen\n  |A\nrefused\n  |B`, 5, "needs its number"],
  [`${DATE}screen\n  |A\nrefused\n13|B\n13|C`, 6, "must rise"],
  [`${DATE}screen\n  |A\nrefused\naccepted`, 5, "belongs to no screen"],
  [`${DATE}partner 000-10-0001 30 201612`, 2, "partner MODULE"],
  [`${DATE}partner 000-10-0001/30`, 2, "TIN/MFT/PERIOD"],
  [`${DATE}partner ${M} tefra=yes`, 2, "tefra"],
  [`${DATE}partner ${M} __proto__=1`, 2, "__proto__"],
  [`${DATE}partner ${M} mft=06`, 2, "twice"],
  [`${DATE}partner ${M}\n  k1Name="A B`, 3, "cannot be read"],
  [`${DATE}partner ${M}\nremove aims ${M}`, 3, "no such record"],
  [`${DATE}remove partner ${M} pbc=295`, 2, "only a record's key"],
  [`${DATE}table constructor 1`, 2, "no table"],
  [`${DATE}table mft-months 12`, 2, "KEY=CODE"],
  [`${DATE}scenario {\n  "aims": [],\n  aims\n}`, 4, "not JSON"],
  [`${DATE}scenario {"aims": [{}]}`, 2, "aims.0.tin"],
  [Buffer.from(`${DATE}\n# caf\xe9`, "latin1"), 3, "UTF-8"],
  [DATE + "forget\n".repeat(10_001), 10_002, "10000 steps"],
])("a fault is reported with its line: %#", async (text, line, cause) => {
  expect((await desk.api(REPLAY, text)).body).toMatchObject({
    status: 422,
    code: "invalid-transcript",
    line,
    detail: expect.stringContaining(cause),
  });
});

test("a transcript over the limit is refused", async () => {
  expect((await desk.api(REPLAY, DATE.padEnd(4 * 2 ** 20 + 1))).status).toBe(413);
});

test("replays go side by side, see nothing of the server's state, and leave no trace", async () => {
  const own = await startDesk();
  await own.must("POST /v1/compat/demo");
  const reader = own.as(await own.addUser("reader", "reader"));
  const held = own.as(await own.addUser("held", "admin", ["demo.*"]));
  const traces = () => [
    own.store.durableSeq,
    [...own.disk.names.keys()].map((path) => [path, own.disk.bytes(path).join()]),
  ];
  const before = traces();
  const replies = await Promise.all(Array.from({ length: 10 }, () => reader(REPLAY, RIGHT)));
  expect(replies.map(({ body }) => body.ok)).toEqual(Array(10).fill(true));
  const { body } = await reader(REPLAY, RIGHT.replace("demo", "").replace("30-X", "30-B"));
  expect(body.replies[0].messages[0].text).toBe("PARTNERSHIP RECORD NOT ON PICF");
  expect((await held(REPLAY, RIGHT)).status).toBe(403);
  expect(traces()).toEqual(before);
});

test("only so many run at once, only so many wait, and one that has gone is not run", async () => {
  const turns = new Turns(1, 2);
  const [gate, gone, started] = [Promise.withResolvers(), new AbortController(), []];
  const all = ["a", "b", "c", "d"].map((name) =>
    turns.take(
      name === "b" ? gone.signal : new AbortController().signal,
      () => (started.push(name), gate.promise),
    ).then(() => "done", (error) => error.code === "server-busy" ? "busy" : "gone")
  );
  expect([await all[3], started]).toEqual(["busy", ["a"]]);
  gone.abort();
  gate.resolve();
  expect([await Promise.all(all), started]).toEqual([["done", "gone", "done", "busy"], ["a", "c"]]);
});

test("ksam replay needs no server, and writes only what it is asked to", () => {
  const cwd = tempFolder();
  const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");
  const read = (name) => readFileSync(`${cwd}/${name}`, "utf8");
  writeFileSync(`${cwd}/wrong.txt`, WRONG);
  writeFileSync(`${cwd}/wide.txt`, utf16(`${RIGHT.trimEnd()} AND A GOOD DEAL MORE\n`));
  writeFileSync(`${cwd}/bad.txt`, "demo");

  const files = ["bad.txt", "absent.txt", "wrong.txt", EXAMPLES[0]];
  const { status, stdout, stderr } = ksam(["replay", ...files, "--junit", "out.xml"], { cwd });
  expect([status, read("wrong.txt")]).toEqual([1, WRONG]);
  expect(stderr).toMatch(/^ksam: bad.txt:1: .*\nksam: Cannot read absent.txt.*\n$/);
  expect(stdout).toMatch(/line 13, column 10[^]*wrong.txt: 1 of 2 screens[^]*: ok, \d+ screens/);
  expect(read("out.xml")).toMatch(/<testsuites tests="\d+" failures="1" errors="2">/);
  expectOneLine(ksam(["replay", "--junit", "wrong.txt", "wide.txt"], { cwd }), "is not XML");

  expect(ksam(["replay", "--update", "wrong.txt", "wide.txt"], { cwd }).status).toBe(0);
  expect([read("wrong.txt"), readFileSync(`${cwd}/wide.txt`)]).toEqual([RIGHT, utf16(RIGHT)]);
  expect(readdirSync(cwd).sort()).toEqual(["bad.txt", "out.xml", "wide.txt", "wrong.txt"]);
});
