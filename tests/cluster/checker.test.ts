import { expect, test } from "vitest";
import { check } from "./support/checker.ts";

const sound = () => ({
  history: {
    swaps: [
      { key: "x", version: 1, writer: "w1", start: 1, end: 2, outcome: "acknowledged" },
      { key: "x", version: 2, writer: "w2", start: 3, end: 4, outcome: "unknown" },
      { key: "x", version: 2, writer: "w3", start: 3, end: 4, outcome: "refused" },
    ],
    reads: [
      { key: "x", version: 2, writer: "w2", start: 5, end: 6, current: true },
      { key: "x", version: 1, writer: "w1", start: 7, end: 8, ownVersion: 1 },
    ],
    transfers: [
      { id: "t1", from: "a", to: "b", amount: 5, outcome: "acknowledged" },
      { id: "t2", from: "a", to: "b", amount: 7, outcome: "unknown" },
    ],
    sums: [2000],
  },
  final: {
    registers: { x: { version: 2, writer: "w2" } },
    balances: { a: 995, b: 1005 },
    ledger: ["t1"],
  },
});

test("the checker passes a sound history", () => {
  const { history, final } = sound();
  expect(check(history, final)).toEqual([]);
});

test.each([
  ["lost write", (_, final) => final.registers.x = { version: 0, writer: "nobody" }],
  ["lost write", ({ swaps }) => swaps[2].outcome = "acknowledged"],
  ["lost write", ({ transfers }) => transfers[1].outcome = "acknowledged"],
  ["phantom write", ({ swaps }) => swaps[1].outcome = "refused"],
  ["phantom write", ({ transfers }) => transfers[0].outcome = "refused"],
  ["stale read", ({ reads }) => reads[1].current = true],
  ["stale read", ({ reads }) => reads[1].ownVersion = 2],
  ["split transaction", (_, final) => final.ledger.push("t2")],
  ["split transaction", ({ sums }) => sums.push(1995)],
])("it finds a %s (%#)", (kind, spoil) => {
  const { history, final } = sound();
  spoil(history, final);
  expect(check(history, final)).toContainEqual(expect.stringContaining(kind));
});
