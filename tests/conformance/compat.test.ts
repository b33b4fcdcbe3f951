import { expect, test } from "vitest";
import { startDesk } from "../compat/support.ts";
import { SHARED } from "./shared.ts";

const read = (name) => JSON.parse(Deno.readTextFileSync(`${SHARED}/data/irs/${name}.json`));
const [EXHIBITS, ROWS] = [read("exhibits"), read("messages")];

const opened = (...tins) =>
  Object.fromEntries(
    tins.map((tin) => [tin, { aims: [{ kind: "424" }], transactions: [{ type: "TC424" }] }]),
  );
const closed = {
  partners: [{ closed: true }],
  gendata: [{ type: "TSCLS-REC" }],
  aims: [{ picfCode: "2" }],
};
const received = { linkages: [{ packageReceivedDate: "2005-05-25", reportPackage: "Y" }] };

/** What each exhibit's effects come to, by TIN. */
const EFFECTS = {
  "tschg-partnership": {
    "23-1234567": {
      partnerships: [{
        dropDate: "1991-04-15",
        dbaName: "SOME MORE TAXES CORPORATION",
        tmpName: "JOHN Q PUBLIC",
        tmpStreet: "111 USA AVE",
        tmpCityStateZip: "ANYTOWN  MD  99999",
      }],
    },
  },
  "tschg-investor-close": {
    "801-12-2345": {
      partners: [{
        k1Name: "DOE;JON E",
        k1Street: "1111B BIRD AVE",
        k1CityStateZip: "CALIFORNIA BEACH  CA  99999",
      }],
      linkages: [{
        oneYearDate: "11111111",
        assessmentAmount: -270,
        assessmentTime: "2.1",
        closed: true,
      }],
    },
  },
  "tschg-multiple-repaired": {
    "007-14-1457": received,
    "007-16-1358": received,
    "007-18-8018": received,
    "007-26-1156": received,
  },
  "tschg-reentered-item-repaired": {
    "801-12-2345": { partners: [{ k1Name: "DOE;JON E" }], linkages: [{ lossPercentage: ".451" }] },
  },
  "tscls-close": { "987-65-4321": closed },
  "tscls-extra-line": { "07-1234567N": closed },
  "tsclse": { "07-1234567": { aims: [{ picfCode: "0" }] } },
  "am424-single-repaired": opened("472-32-2467"),
  "am424-batch": opened("472-32-2467", "536-83-5297", "612-19-7522"),
  "am424-drop-and-bypass": {
    ...opened("476-52-2457", "086-81-5207"),
    "612-19-7522": { aims: [] },
    "472-32-2467": { transactions: [] },
  },
  "am424z": {},
};

test("there are 17 exhibits and 315 messages", () => {
  expect([EXHIBITS.length, ROWS.length]).toEqual([17, 315]);
});

test.each(EXHIBITS)(
  "$id gives its reply and has its effects",
  async ({ id, input, reply, effects, ...exhibit }) => {
    const desk = await startDesk();
    await desk.arrange(exhibit);
    const before = desk.state();
    const { text } = await desk.api("POST /v1/compat/terminals/desk/screen", input.join("\n"));
    expect(text).toBe(
      Array.from({ length: 24 }, (_, i) => `${(reply[i] ?? "").padEnd(80)}\n`).join(""),
    );
    if (effects.length === 0) return expect(desk.state()).toEqual(before);
    for (const [tin, expected] of Object.entries(EFFECTS[id])) {
      expect(await desk.account(tin))
        .toMatchObject(expected);
    }
  },
);

test("the error tables hold every row, and enforce all that can fire", async () => {
  const { messages } = await (await startDesk()).must("GET /v1/compat/messages");
  const name = ({ command, text }) => `${command} ${text}`;
  expect(messages.filter(({ outsideTable }) => !outsideTable).map(name).sort()).toEqual(
    ROWS.map(name).sort(),
  );

  const notRaised = new Set(messages.filter(({ status }) => status === "not-raised").map(name));
  const decidable = ROWS.filter(({ kind }) => ["input", "state", "info"].includes(kind));
  expect(decidable.map(name).filter((each) => notRaised.has(each))).toEqual([
    "AM424 AIMS BOD CD (FIRST DIGIT) MUST BE 1-4",
    "AM424 FOR EGC XXXX SOURCE CODE 79 INVALID FOR NMF MFT 34",
  ]);
});
