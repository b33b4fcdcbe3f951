/** Makes up copybooks, each with a value for every field. It knows nothing of sizes or offsets. */

const digitsOf = (random, count) =>
  Array.from({ length: count }, () => random.pick([0, 9, random.below(10)])).join("");

/** Returns a number as our JSON writes it, which COBOL takes as a literal too. */
function numberOf(random, whole, scale, signed) {
  const size = BigInt(digitsOf(random, random.between(1, whole))) +
    (scale > 0 ? `.${digitsOf(random, scale)}` : "");
  const value = signed && random.chance(0.5) && /[1-9]/.test(size) ? `-${size}` : size;
  return { value, literal: value };
}

function decimal(random, usage, maxDigits, maySign = true) {
  const digits = random.between(1, maxDigits);
  const scale = random.pick([0, random.below(digits)]);
  const signed = /SIGN/.test(usage) || (maySign && random.chance(0.6));
  const picture = `${signed ? "S" : ""}9(${digits - scale})${scale ? `V9(${scale})` : ""}`;
  return [`PIC ${picture} ${usage}`, () => numberOf(random, digits - scale, scale, signed)];
}

/** Each edited picture comes with its whole digits, its decimal places, and whether it has a sign. */
const EDITED = [
  ["ZZ,ZZ9.99-", 5, 2, true],
  ["+9(5).99", 5, 2, true],
  ["$$,$$9.99CR", 4, 2, true],
  ["---,--9", 5, 0, true],
  ["++++9.9", 4, 1, true],
  ["**,**9.9DB", 5, 1, true],
  ["$ZZZ9.999", 4, 3, false],
  ["99/99/99", 6, 0, false],
  ["99B999", 5, 0, false],
  ["ZZZ.ZZ", 3, 2, false],
  ["9(4) BLANK WHEN ZERO", 4, 0, false],
];

/** Returns a field's clauses, and a function that makes up a value for it. */
function makeField(random, { decimalComma }) {
  const sync = random.chance(0.4) ? " SYNC" : "";
  const plain = (value, more) => ({ value: String(value), literal: String(value), ...more });
  return random.pick([
    () => {
      const size = random.between(1, 7);
      return [`PIC X(${size})${random.pick(["", "", " JUSTIFIED"])}`, () => {
        const value = "AbZ9z#Q".slice(7 - random.between(1, size));
        return { value, literal: `'${value}'` };
      }];
    },
    () => decimal(random, "", 30),
    () => decimal(random, `SIGN ${random.pick(["LEADING", "TRAILING"])}`, 18),
    () => decimal(random, `SIGN ${random.pick(["LEADING", "TRAILING"])} SEPARATE`, 18),
    () => decimal(random, random.pick(["COMP-3", "PACKED-DECIMAL"]), 31),
    () => decimal(random, "COMP-6", 18, false),
    () => decimal(random, random.pick(["COMP", "BINARY", "COMP-4"]) + sync, 18),
    () => decimal(random, random.pick(["COMP", "COMP-5"]) + sync, 18),
    () => decimal(random, random.pick(["COMP-X", "COMP-N"]) + sync, 18, false),
    () => {
      const size = random.between(1, 8);
      const usage = random.pick(["COMP-X", "COMP-5"]);
      return [`PIC X(${size}) ${usage}${sync}`, () => numberOf(random, 2 * size, 0, false)];
    },
    () => {
      const [kind, digits] = random.pick([["CHAR", 2], ["SHORT", 4], ["LONG", 9], ["DOUBLE", 18]]);
      const signed = random.chance(0.5);
      const clauses = `BINARY-${kind}${signed ? "" : " UNSIGNED"}${sync}`;
      return [clauses, () => numberOf(random, digits, 0, signed)];
    },
    () => [
      random.pick(["COMP-1", "COMP-2", "FLOAT-SHORT", "FLOAT-LONG"]) + sync,
      () => plain(random.between(-4000, 4000) / 8),
    ],
    // One decimal float has several encodings, and cobc does not always write the shortest.
    () => [
      random.pick(["FLOAT-DECIMAL-16", "FLOAT-DECIMAL-34"]) + sync,
      () => plain(random.between(-99999, 99999) / 100, { otherBytes: true }),
    ],
    () => [`USAGE INDEX${sync}`, () => plain(random.between(1, 99999), { verb: "SET" })],
    () => [`USAGE POINTER${sync}`, () => ({ value: "0", literal: "NULL", verb: "SET" })],
    () => ["PIC S9(3)PP", () => plain(random.between(-999, 999) * 100)],
    () => {
      const [picture, whole, scale, signed] = random.pick(EDITED);
      const swapped = picture.replace(/[.,]/g, (mark) => mark === "." ? "," : ".");
      return [
        `PIC ${decimalComma ? swapped : picture}`,
        () => numberOf(random, whole, scale, signed),
      ];
    },
  ])();
}

/**
 * Returns a record's copybook, and for each value its COBOL reference and literal, its steps in JSON,
 * and the text of what JSON should show. `omit` is a pattern for clauses that must not occur.
 * With `complexTables` fields may follow a DEPENDING ON table, and `last` names the final byte.
 */
export function makeRecord(random, name, options = {}) {
  let count = 0;
  const newName = () => `${name}-F${++count}`;
  const lines = [`01 ${name}.`];
  const counters = [];

  // Each of these returns a function that lists its values, given the steps and subscripts so far.
  const item = (level, mayCount) => {
    const isGroup = level < 20 && random.chance(0.3);
    const isTable = random.chance(0.25);
    const own = random.chance(isGroup ? 0.3 : 0.1) ? undefined : newName();
    let times = isTable ? random.between(1, 3) : 1;
    let occurs = isTable ? ` OCCURS ${times}` : "";
    if (isTable && mayCount) {
      const counter = { name: newName(), value: random.between(1, times) };
      counters.push(counter);
      occurs = ` OCCURS 0 TO ${times} DEPENDING ON ${counter.name}`;
      times = counter.value;
    }
    let valuesOf;
    if (isGroup) {
      lines.push(`${level} ${own ?? "FILLER"}${occurs}.`);
      const children = Array.from({ length: random.between(1, 4) }, () => item(level + 5, false));
      valuesOf = (...place) => children.flatMap((child) => child(...place));
    } else {
      let clauses, makeValue;
      do [clauses, makeValue] = makeField(random, options); while (options.omit?.test(clauses));
      lines.push(`${level} ${own ?? "FILLER"} ${clauses}${occurs}.`);
      if (own && !isTable && random.chance(0.1) && !options.omit?.test("REDEFINES")) {
        lines.push(`${level} ${newName()} REDEFINES ${own} PIC X.`);
      }
      valuesOf = (steps, _, subscripts) => {
        const reference = own + (subscripts.length > 0 ? `(${subscripts.join(" ")})` : "");
        return own ? [{ reference, steps, ...makeValue() }] : [];
      };
    }
    return (steps, pending, subscripts) =>
      Array.from({ length: times }, (_, i) => {
        const indexes = isTable ? [...pending, i] : pending;
        const all = isTable ? [...subscripts, i + 1] : subscripts;
        return own ? valuesOf([...steps, own, ...indexes], [], all) : valuesOf(steps, indexes, all);
      }).flat();
  };

  const length = random.between(2, 7);
  const items = Array.from(
    { length },
    (_, i) => item(5, i === length - 1 || (options.complexTables && random.chance(0.3))),
  );
  const last = options.complexTables ? newName() : undefined;
  if (last) lines.push(`5 ${last} PIC X.`);
  lines.splice(1, 0, ...counters.map(({ name }) => `5 ${name} PIC 9.`));
  const values = [
    ...counters.map(({ name, value }) => ({
      reference: name,
      steps: [name],
      value: String(value),
      literal: String(value),
    })),
    ...items.flatMap((each) => each([], [], [])),
  ];
  return { name, copybook: lines.join("\n"), values, last };
}
