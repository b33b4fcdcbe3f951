import { expect, test } from "vitest";
import { depth } from "../support/depth.ts";
import { seededTest } from "../support/random.ts";
import { ACCOUNT, ACCOUNTS, BY_ID, startJobs } from "./support.ts";

const { load, rows, refusal } = await startJobs();
await load("accounts", ACCOUNT, ACCOUNTS, BY_ID);

const abs = (n) => n < 0n ? -n : n;
const ten = (power) => 10n ** BigInt(power);
/** By the remainder, which is not how the server does it. */
function rounded(n, d) {
  const up = 2n * abs(n % d) >= abs(d) ? (n < 0n === d < 0n ? 1n : -1n) : 0n;
  return n / d + up;
}
function textOf(units, scale) {
  const digits = String(abs(units)).padStart(scale + 1, "0");
  const point = digits.length - scale;
  return (units < 0n ? "-" : "") + digits.slice(0, point) + (scale ? "." : "") +
    digits.slice(point);
}

seededTest("arithmetic on fields equals BigInt's", depth(4, 40), async (random, seed) => {
  const digitsA = random.pick([random.between(1, 18), random.between(1, 37)]);
  const digitsB = random.pick([random.between(1, 38 - digitsA), 38 - digitsA]);
  const [scaleA, scaleB] = [digitsA, digitsB].map((n) =>
    random.chance(0.3) ? 0 : random.below(n + 1)
  );
  const picture = (digits, scale) =>
    `PIC S${digits > scale ? `9(${digits - scale})` : ""}${scale ? `V9(${scale})` : ""} COMP-3`;
  const numberOf = (digits) => {
    const length = random.chance(0.5) ? digits : random.between(1, digits);
    const digit = random.pick([() => random.below(10), () => 9, () => random.pick([0, 5])]);
    return (BigInt(Array.from({ length }, digit).join("")) || 2n) * random.pick([1n, -1n]);
  };
  const pairs = Array.from({ length: 200 }, () => [numberOf(digitsA), numberOf(digitsB)]);
  const name = `pairs${seed}`;
  await load(
    name,
    `01 R. 05 A ${picture(digitsA, scaleA)}. 05 B ${picture(digitsB, scaleB)}.`,
    pairs.map(([a, b]) => ({ A: textOf(a, scaleA), B: textOf(b, scaleB) })),
    { key: "sequence" },
  );

  const [both, finer] = [scaleA + scaleB, Math.max(scaleA, scaleB)];
  const places = random.below(both + 1);
  const room = 38 - (digitsA - scaleA + scaleB);
  const scale = random.pick([room, random.below(Math.min(room, 6) + 1)]);
  const found = await rows(
    `select a + b, a - b, a * b, round(a * b, ${places}), divide(a, b, ${scale}) from ${name}`,
  );
  expect(found.map((row) => row.map(String))).toEqual(pairs.map(([a, b]) => [
    textOf(a * ten(finer - scaleA) + b * ten(finer - scaleB), finer),
    textOf(a * ten(finer - scaleA) - b * ten(finer - scaleB), finer),
    textOf(a * b, both),
    textOf(rounded(a * b, ten(both - places)), places),
    textOf(rounded(a * ten(scaleB + scale), b * ten(scaleA)), scale),
  ]));
  const count = digitsA > 35 ? 9 : pairs.length;
  const sum = pairs.slice(0, count).reduce((sum, [a]) => sum + a, 0n);
  expect(String(await rows(`select sum(a) from ${name} where _key <= ${count}`)))
    .toBe(textOf(sum, scaleA));
});

const NINES = "9".repeat(38);

test.each([
  `${NINES} + 1`,
  `${NINES} * 10`,
  `${NINES}::decimal(38,0) * 1.1`,
  `sum(x) from (values (${NINES}::decimal(38,0)), (1)) t(x)`,
  `sum(x) from (values (${NINES}), (${NINES}), (${NINES}), (${NINES})) t(x)`,
  `round(${NINES}::decimal(38,0), -1)`,
  `divide(${NINES}, 0.1, 0)`,
  `divide(10, 1, 37)`,
  `1${NINES}0`,
  "1e999",
  `0.${NINES}9`,
])("an overflow is an error: %s", async (expression) => {
  expect(await refusal(`select ${expression}`)).toMatch(/overflow|more than 38|out of range|cast/i);
});

test.each(["divide(balance, id - 1, 2)", "id // (id - 1)", "id % 0", `divide(${NINES}, 0.0, 0)`])(
  "a division by zero is an error: %s",
  async (expression) => {
    expect(await refusal(`select ${expression} from accounts`)).toContain("Division by zero");
  },
);

test.each([
  "balance / 2",
  "1 / 3",
  "id / id",
  "balance // 2",
  "avg(balance)",
  "avg(id) over ()",
  "list_avg([balance])",
  "list_transform([id], lambda x: x / 2)",
  "(select max(1) where 1 / 3 > id)",
  "round_even(balance, 1)",
  "balance ** 2",
  "product(balance)",
  "fdiv(balance, 2)",
  "'1' / '3'",
  "balance::decimal(9,2) / 3",
])("%s would pass through a float, and is refused", async (expression) => {
  expect(await refusal(`select ${expression} from accounts`)).toMatch(/float.*divide\(/);
});

test.each([
  ["median(balance) from accounts", "quantile_disc"],
  ["printf('%.2f', balance) from accounts", "VARCHAR"],
  ["sum(balance) from accounts union all select 0.001", "would be rounded"],
  ["divide(1, 3, -1)", "must be 0 to 38"],
  ["divide('x', 3, 1)", "takes numbers"],
])("%s is refused", async (rest, cause) => {
  expect(await refusal(`select ${rest}`)).toContain(cause);
});

test.each([
  ["divide(1, 8, 2), divide(-1, 8, 2), divide(5, -2, 0), divide(null, 0, 2)", [
    "0.13",
    "-0.13",
    -3,
    null,
  ]],
  ["divide(sum(balance), count(*), 3) from accounts", ["2.517"]],
  ["1e3, -1.5e-7, 1e20", [1000, "-0.00000015", "100000000000000000000"]],
  [`0.${NINES}`, [`0.${NINES}`]],
  ["99999999999999999.9 * 99.9, 2147483647 + 1", ["9989999999999999990.01", 2147483648]],
  ["coalesce(sum(balance) filter (where false), 0.001) from accounts", ["0.001"]],
  ["case when false then sum(balance) else max(balance * 0.0015) end from accounts", ["0.015000"]],
  ["count(*) from accounts where balance = '10.001' or id in ('1.4')", [0]],
  [
    "balance * balance * balance from accounts group by balance * balance * balance order by 1 limit 1",
    ["-15.625000"],
  ],
  ["floor(id), substr('abcd', id * 2), 7 // 2 from accounts limit 1", [1, "bcd", 3]],
  [
    "balance::double / 4, 1e3::double, date '2026-01-01' + interval (id) day from accounts limit 1",
    [2.5, 1000, "2026-01-02 00:00:00"],
  ],
  ["1.005::decimal(3,2), [balance][1], -balance from accounts limit 1", [
    "1.01",
    "10.00",
    "-10.00",
  ]],
])("select %s", async (rest, row) => {
  expect(await rows(`select ${rest}`)).toEqual([row]);
});
