import { beforeAll, describe, expect, test } from "vitest";
import { faultyDisk } from "../support/faulty-disk.ts";
import { diskError, MemoryDisk } from "../support/memory-disk.ts";
import ENTRY_CASES, { AM424_NOTICES } from "./cases/am424-entry.ts";
import HEADER_CASES from "./cases/am424-header.ts";
import STORAGE_CASES from "./cases/storage.ts";
import TSCHG_CASES, { TSCHG_NOTICES } from "./cases/tschg.ts";
import TSCLS_CASES, { TSCLS_NOTICES } from "./cases/tscls.ts";
import { startDesk } from "./support.ts";

const REFUSALS = [...TSCHG_CASES, ...TSCLS_CASES, ...HEADER_CASES, ...ENTRY_CASES];
const NOTICES = [
  ...TSCHG_NOTICES,
  ...TSCLS_NOTICES,
  ...AM424_NOTICES,
  [{ screen: ["HELLO"] }, [
    "UNKNOWN COMMAND CODE. ENTER TSCHG, TSCLS OR AM424 IN LINE 1, COLUMNS 1-5",
  ]],
  [{ screen: ["AM424M        30", "", "123-45-6789"] }, [
    "INPUT ENDS ON LINE 2. SEND ON ANOTHER SCREEN: 123-45-6789",
  ]],
];

let desk;
beforeAll(async () => {
  desk = await startDesk();
});

/** Runs a case once, whichever test asks for it first. It returns the messages that it saw. */
const runs = new Map();
const once = (run) => (each) => runs.get(each) ?? runs.set(each, run(each)).get(each);

const runRefusal = once(async ({ text, wrong, right }) => {
  for (const variant of right) {
    await desk.arrange(variant);
    const { ok, texts } = await desk.send(variant.screen);
    expect(ok, `${texts}\n${variant.screen.join("\n")}`).toBe(true);
  }
  const seen = [];
  for (const variant of wrong) {
    const [expected, screen] = [variant.text ?? text, variant.screen.join("\n")];
    await desk.arrange(variant);
    const before = desk.state();
    const { ok, texts, lines, messages } = await desk.send(variant.screen);
    expect({ ok, texts }, screen).toEqual({ ok: false, texts: [expected] });
    const shown = lines.slice(variant.messageLine - 1).join(" ").trim();
    expect(shown, screen).toBe(expected.slice(0, 80).trim());
    if (variant.json) {
      const { status, body } = await desk.api(`POST /v1/compat/${variant.json[0]}`, {
        ...variant.json[1],
        terminal: "desk",
      });
      expect([status, body.messages], body.detail).toEqual([422, messages]);
      expect(body.field).toMatch(/^[a-z]/);
    }
    const [{ line, columns: [first, last], field, rule }] = messages;
    expect(
      [line >= 1 && line <= 24, first >= 1 && first <= last && last <= 80, field, rule],
      screen,
    )
      .toEqual([true, true, expect.any(String), expect.any(String)]);
    expect(desk.state(), screen).toEqual(before);
    seen.push(...messages);
  }
  return seen;
});

const runNotice = once(async ([variant, expected]) => {
  await desk.arrange(variant);
  const { texts, messages } = await desk.send(variant.screen);
  expect(texts).toEqual(expected);
  return messages;
});

const runFailure = once(async ([variant, fault, expected]) => {
  const memory = new MemoryDisk();
  let full = false;
  const disk = faultyDisk(memory, (kind) => {
    if (full && kind === "write") throw diskError("ENOSPC");
  });
  let own = await startDesk(disk);
  if (fault !== "new") await own.arrange(variant);
  if (variant.before) await own.send(variant.before);
  const before = own.state();
  const flip = () => {
    const image = memory.bytes(`/data/files/${fault}.ksam`);
    for (let at = 8192 + 100; at < image.length; at += 8192) image[at] ^= 1;
  };
  const restart = async (meanwhile) => {
    await own.store.close();
    meanwhile?.();
    own = await startDesk(disk);
  };
  if (fault.includes(".")) await restart(flip);
  else full = true;

  const { ok, texts, lines, messages } = await own.send(variant.screen);
  expect({ ok, texts }).toEqual({ ok: false, texts: [expected] });
  expect(lines[variant.messageLine - 1]).toBe(expected);
  expect(lines.filter((line) => line.endsWith("OK"))).toEqual([]);
  const { status, body } = await own.api(`POST /v1/compat/${variant.json[0]}`, {
    ...variant.json[1],
    terminal: "desk",
  });
  expect([status, body.messages]).toEqual([full ? 507 : 500, messages]);

  full = false;
  await restart(fault.includes(".") ? flip : undefined);
  expect(own.state()).toEqual(before);
  await own.store.close();
  return messages;
});

describe("one thing wrong gives exactly its message, and changes nothing", () => {
  for (const each of REFUSALS) {
    test(`${each.wrong[0].screen[0].slice(0, 6)} ${each.text}`, () => runRefusal(each));
  }
});

describe("completions and warnings", () => {
  for (const each of NOTICES) test(each[1].join(" + "), () => runNotice(each));
});

describe("a failure of storage gives its message, and changes nothing", () => {
  for (const each of STORAGE_CASES) test(`${each[1]}: ${each[2]}`, () => runFailure(each));
});

test("every enforced message has a case above, and no other has come back", async () => {
  const seen = [];
  for (const each of REFUSALS) seen.push(...await runRefusal(each));
  for (const each of NOTICES) seen.push(...await runNotice(each));
  for (const each of STORAGE_CASES) seen.push(...await runFailure(each));
  const ids = new Set(seen.map(({ id }) => id));
  const { messages } = await desk.must("GET /v1/compat/messages");
  // One message is listed twice by the manual, and is shown as its twin.
  const hasCase = ({ id, shown }) =>
    ids.has(id) || messages.some((twin) => twin.text === shown && ids.has(twin.id));
  expect(messages.filter((each) => hasCase(each) !== (each.status === "enforced"))).toEqual([]);
  expect(messages.map(({ id }) => id)).toEqual(expect.arrayContaining([...ids]));
});
