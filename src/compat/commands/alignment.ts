/** Finds the fields of a line by their forms and their order, wherever they were typed. */
import type { Columns } from "./screen.ts";

export interface Aligned {
  /** The line with each field in its columns. */
  line: string;
  fields: Record<string, string | undefined>;
}

const TIN = "(\\d{3}-\\d\\d-\\d{4}|\\d\\d-\\d{7})[*VWPND]?";
const PERIOD = "(19|20)\\d\\d(0[1-9]|1[0-2])";

/** The form of each field that is not simply as many digits as it has columns. */
const FORMS = new Map(
  Object.entries({
    "tin": `${TIN}|R`,
    "keyCase.tin": `${TIN}|S`,
    "xrefTin": TIN,
    "taxPeriod": PERIOD,
    "keyCase.taxPeriod": PERIOD,
    "type": "[PIM]",
    "investorMark": "DR|BY|\\*\\*",
    "mark": "OK|DR|AA",
    "nameControl": "[A-Z0-9][A-Z0-9&-]{0,3}",
    "checkDigits": "[A-Z]{2}",
    "claimAmount": "C[1-9]\\d{0,8}",
    "planNumber": "\\d{3}",
    "caseGrade": "\\d\\d|\\d{3}R?",
    "tefraCode": "[YNS]",
    "returnRequest": "[13]",
    "planType": "[012]",
    "statuteDay": "[A-Z]{2}",
    "flowthrough": "1",
    "informantsClaim": "1",
    "vcap": "1",
    "lcc": "[MOH]",
  }).map(([name, form]) => [name, new RegExp(`^(?:${form})`)]),
);

/** One way to read the rest of a line, and by how many columns its gaps are wrong in all. */
interface Reading {
  found: [name: string, column: number, text: string][];
  cost: number;
}

/**
 * Lays a line's fields out behind `start`, or returns undefined if the line is not made of such
 * fields, with all that are `needed`. Of several readings it takes the one that changes the gaps
 * least, so that a line which is right stays as it is.
 */
export function align(
  typed: string,
  columns: Columns<string>,
  needed: string[],
  start = "",
): Aligned | undefined {
  // Without it, a line of many short words could be read in very many ways.
  const known = new Map<string, Reading | undefined>();

  /** Reads fields from `index` on, at the offset `at`. The field before was `shift` columns off. */
  function readFrom(index: number, at: number, shift: number): Reading | undefined {
    const key = `${index} ${at} ${shift}`;
    if (!known.has(key)) known.set(key, choose(index, at, shift));
    return known.get(key);
  }

  function choose(index: number, from: number, shift: number): Reading | undefined {
    let at = from;
    while (typed[at] === " ") at++;
    if (index === columns.length) return at >= typed.length ? { found: [], cost: 0 } : undefined;
    const [name, first, last] = columns[index]!;
    const without = needed.includes(name) ? undefined : readFrom(index + 1, from, shift);

    // A field may touch the one before it only if their columns touch too.
    const touches = at === from && from > 0;
    if (touches && columns[index - 1]![2] + 1 !== first) return without;
    const form = FORMS.get(name) ?? new RegExp(`^\\d{${last - first + 1}}`);
    const text = form.exec(typed.slice(at))?.[0];
    const ownShift = at + 1 - first;
    const rest = text && readFrom(index + 1, at + text.length, ownShift);
    if (!rest) return without;
    const cost = rest.cost + Math.abs(ownShift - shift);
    return without && without.cost < cost
      ? without
      : { found: [[name, first, text], ...rest.found], cost };
  }

  const found = readFrom(0, 0, 0)?.found;
  return found && {
    line: found.reduce((line, [, column, text]) => line.padEnd(column - 1) + text, start),
    fields: Object.fromEntries(found.map(([name, , text]) => [name, text])),
  };
}
