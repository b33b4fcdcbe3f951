/** A search for words in all the fields of a record, as SQL. */
import { type SQL, sql } from "drizzle-orm";
import { DECIMAL } from "../../layout/mod.ts";
import { StoreError } from "../../store/mod.ts";
import type { Columns } from "../base/columns.ts";
import { allOf } from "./conditions.ts";

/** Each pair of a word and a field is a bound parameter, and SQLite allows 32,766 of those. */
const MAX_TESTS = 16_000;

/** Every word must be part of the key or of a text, in any case, or be the value of a number. */
export function searchOf(columns: Columns, search = ""): SQL {
  const words = [...search.matchAll(/"([^"]+)"|\S+/g)].map(([word, phrase]) => phrase ?? word);
  if (words.length * columns.leaves.length > MAX_TESTS) {
    throw new StoreError(
      "invalid-query",
      `A search can test ${MAX_TESTS} pairs of a word and a field, and this one has ` +
        `${words.length} words for ${columns.leaves.length} fields. Use fewer words, or where.`,
    );
  }
  return allOf(words.map((word) => anyOf(testsFor(columns, word))));
}

function testsFor(columns: Columns, word: string): SQL[] {
  const { leaves, view } = columns;
  const wholes = (view.layout ? ["key"] as const : ["key", "data"] as const)
    .map((name) => contains(sql.raw(columns.textOf(name)), word));
  const fields = leaves.flatMap(({ field, kind, sql: column }) => {
    const repeats = field.tables.length > 0;
    const subject = sql.raw(repeats ? "atom" : column);
    const number = kind.sum && DECIMAL.test(word) ? kind.operand(word) : undefined;
    if (kind.sum && !number?.exact) return [];
    const test = number ? sql`${subject} = ${number.value}` : contains(subject, word);
    return repeats ? sql`EXISTS (SELECT 1 FROM json_tree(${sql.raw(column)}) WHERE ${test})` : test;
  });
  return [...wholes, ...fields];
}

/** SQLite's `lower` knows only ASCII, so any other word becomes a pattern that lists each case. */
function contains(subject: SQL, word: string): SQL {
  if (/^\p{ASCII}*$/u.test(word)) return sql`instr(lower(${subject}), ${word.toLowerCase()}) > 0`;
  const pattern = Array.from(word, (letter) => {
    const upper = letter.toUpperCase();
    const cases = new Set([letter, letter.toLowerCase(), upper, upper.toLowerCase()]);
    const singles = [...cases].filter((each) => [...each].length === 1);
    return singles.length > 1 || "*?[".includes(letter) ? `[${singles.join("")}]` : letter;
  });
  return sql`${subject} GLOB ${`*${pattern.join("")}*`}`;
}

/** The tests are joined by halves, because SQLite limits the depth of an expression. */
function anyOf(tests: SQL[]): SQL {
  if (tests.length === 1) return tests[0]!;
  const half = tests.length >> 1;
  return sql`(${anyOf(tests.slice(0, half))} OR ${anyOf(tests.slice(half))})`;
}
