/** What is typed in the wrong place is refused, and is never passed over or erased unseen. */
import { beforeAll, expect, test } from "vitest";
import { am424, moduleLine, PLAN, PN, PS, tschg, tscls } from "./screens.ts";
import { line, startDesk } from "./support.ts";

let desk;
beforeAll(async () => {
  desk = await startDesk();
});

const placed = (screen, number, text) =>
  Array.from({ length: 24 }, (_, i) => i + 1 === number ? text : screen[i] ?? "");
const tooLow = (last, typed) => `INPUT ENDS ON LINE ${last}. SEND ON ANOTHER SCREEN: ${typed}`;

async function refused(variant, screen) {
  await desk.arrange(variant);
  const before = desk.state();
  const reply = await desk.send(screen);
  expect([reply.ok, desk.state()]).toEqual([false, before]);
  return reply;
}

test.each([13, 14, 15, 16, 23, 24])("an item on line %i is refused, and stays", async (number) => {
  const variant = tschg();
  const screen = placed(variant.screen, number, "06-.5,");
  const { lines } = await refused(variant, screen);
  expect(lines).toEqual(placed(screen, number === 13 ? 24 : 13, tooLow(12, "06-.5,")));
  expect((await desk.send(lines)).lines).toEqual(lines);
  const { lines: done } = await desk.send(lines.with(number - 1, ""));
  expect(done).toEqual(placed(variant.screen, 13, "REQUEST COMPLETED/UPDATES 0001"));
});

test.each([2, 20])("a mistyped M with %i investors can be corrected", async (length) => {
  const partners = Array.from({ length }, (_, i) => ({ ...PN, tin: `123-45-67${10 + i}` }));
  const linkages = partners.map((partner) => ({ partner, partnership: PS }));
  const [top, ...rest] = tschg({ type: "M", items: "30-B," }).screen.slice(0, 3);
  const { lines, texts } = await refused(
    { scenario: { partnerships: [PS], partners, linkages } },
    [top.replace(/M$/, "N"), ...rest, ...partners.map((each) => moduleLine(each))],
  );
  expect(texts).toEqual(["INVALID TYPE RECORD"]);
  expect((await desk.send(lines.with(0, top))).ok).toBe(true);
  for (const { tin } of partners) expect((await desk.account(tin)).partners[0].ctf).toBe("B");
});

test.each([
  ["AM424", {}, 13, 12],
  ["AM424", {}, 20, 12],
  ["AM424D", { definer: "D" }, 13, 12],
  ["AM424A", { definer: "A" }, 3, 2],
  ["AM424M", { definer: "M", disposalCode: "23" }, 3, 2],
])("%s marks an entry below its last line: %#", async (_, fields, number, last) => {
  const variant = am424(fields);
  const extra = variant.screen[1].replace("201612", "201512");
  await desk.arrange(variant);
  const { ok, lines } = await desk.send(placed(variant.screen, number, extra));
  expect([ok, lines[1].slice(78), lines[number - 1], lines[23]]).toEqual([
    false,
    "OK",
    line([1, extra], [79, "**"]),
    tooLow(last, extra),
  ]);
  expect((await desk.send(lines)).texts).toEqual([tooLow(last, extra)]);
  expect((await desk.account(PN.tin)).transactions).toMatchObject([{ taxPeriod: "201612" }]);
});

test.each([
  ["INVALID LCC-CD", am424(), 1, 66, "M"],
  ["INVALID TDC-CD", am424(), 2, 75, "05"],
  ["INVALID TEGE-SPECIAL-DEFINER-CD", am424(PLAN), 1, 63, "1"],
  ["AIMS-POD-CD NOT ALLOWED WITH EGC 7XXX", am424(PLAN), 2, 62, "123"],
  ["TEFRA-CD ONLY VALID FOR MFT 06", am424(PLAN), 2, 66, "Y"],
  ["INVALID PLAN-RPT-NUM", am424({ definer: "D" }), 2, 34, "36"],
  ["PUSH CODE/SPECIAL HANDLING MSG INVALID", am424({ definer: "A" }), 1, 12, "049"],
  ["INVALID RELATED TAX PERIOD", tschg(), 2, 24, "06-.5,"],
  ["INVALID RELATED TAX PERIOD", tschg({ type: "M" }), 4, 24, "DE"],
  ["INVALID TAX PERIOD", tscls(), 1, 28, "201512"],
])("text behind a line's last field gets %s: %#", async (text, variant, number, column, typed) => {
  const spoiled = line([1, variant.screen[number - 1]], [column, typed]);
  const { texts, lines } = await refused(variant, placed(variant.screen, number, spoiled));
  expect([texts, lines[number - 1].slice(0, spoiled.length)]).toEqual([[text], spoiled]);
});

test.each([77, 78, 79])("DR in column %i drops an entry", async (column) => {
  const { screen: [top, entry], scenario } = am424();
  const { texts } = await refused({ scenario }, [top, line([1, entry], [column, "DR"])]);
  expect(texts).toEqual(["LINES 2 12 BYPASSED"]);
});

test("AM424A's asterisk follows a field that is too long, and covers none of it", async () => {
  const variant = am424({ definer: "A", appealsCode: "1312" });
  const { lines } = await refused(variant, variant.screen);
  expect(lines[1]).toBe(line([1, `${variant.screen[1]}*`], [79, "**"]));
  expect((await desk.send(lines)).lines).toEqual(lines);
  expect((await desk.send(lines.with(1, lines[1].replace("1312*", "131* ")))).ok).toBe(true);
});

test.each([am424(), tschg({ type: "M" })])("Z may be typed over a screen: %#", async (variant) => {
  const [top, ...rest] = variant.screen;
  const { ok, texts } = await desk.send([`${top.slice(0, 5)}Z${top.slice(6)}`, ...rest]);
  expect([ok, texts[0].slice(-12)]).toEqual([true, "UPDATES 0000"]);
});
