/** Guesses `recordTypes` from sample records: which field tells them apart, and the view of each. */
import { hexOf } from "../base/bytes.ts";
import { Invalid } from "../codecs/codec.ts";
import { QUOTED, unquote } from "../copybook/literal.ts";
import type { RecordTypes } from "../tree/choices.ts";
import type { Item, Tree } from "../tree/item.ts";
import { itemsNamed } from "../tree/names.ts";

/** These bound the work, which is their product at most. */
const MAX_SAMPLES = 200;
const MAX_VIEWS = 40;
const MAX_FIELDS_JUDGED = 60;
const MAX_CANDIDATES = 60;
const MAX_FAMILIES = 4;
const MAX_FIELD_BYTES = 10;
const TYPE_WORD = /TYP|KIND|SEGMENT|\bSEG|REC(ORD)?-?(ID|CODE|CD|IND)|TAG|FORMAT/i;

interface Guess {
  recordTypes: RecordTypes;
  /** The larger this is, the better the views fit. Each later number settles a tie of the earlier. */
  merit: number[];
}

export function suggestRecordTypes(tree: Tree, records: Uint8Array[]): RecordTypes[] | undefined {
  if (tree.choices.length > 0) return undefined;
  // The samples are spread over the records, and take in the last, which may be a trailer.
  const step = Math.ceil(records.length / MAX_SAMPLES);
  const samples = records.filter((_, i) => i % step === 0 || i === records.length - 1);
  const isFixed = (item: Item): boolean =>
    item.tables.length === 0 &&
    !tree.items.some((each) => each.shrinks && each.offset < item.offset);
  const families = tree.items
    .filter(({ family, isView, parent }) =>
      family && !isView && !parent!.lineage.some((outer) => outer.family) &&
      family.some(({ codec }) => !codec)
    )
    .sort((a, b) => b.span - a.span).slice(0, MAX_FAMILIES).filter(isFixed)
    .map(({ family }) =>
      family!.filter((view) => view.name ?? view.members[0]).slice(0, MAX_VIEWS)
    );

  let best: Guess | undefined;
  for (const views of families) {
    const fits = samples.map((record) => views.map((view) => fitOf(view, record)));
    const candidates = tree.items.filter((item) =>
      item.name && item.codec && item.size <= MAX_FIELD_BYTES && item.codec.type !== "float" &&
      !item.isCounter && !item.renamed
    ).sort((a, b) => a.offset - b.offset || a.id - b.id)
      .filter((item, i, all) =>
        item.offset !== all[i - 1]?.offset || item.size !== all[i - 1]!.size
      )
      .slice(0, MAX_CANDIDATES).filter(isFixed);
    for (const field of candidates) {
      const guess = guessBy(tree, field, views, samples, fits);
      const order = guess?.merit.map((each, i) => each - (best?.merit[i] ?? -Infinity));
      if ((order?.find((difference) => difference !== 0) ?? 0) > 0) best = guess;
    }
  }
  return best && [best.recordTypes];
}

/** Scores a view on a record: valid numbers speak for it, and bytes that it cannot read against. */
function fitOf(view: Item, record: Uint8Array): number {
  let score = view.offset + view.span === record.length && view.entry.level === 1 ? 1 : 0;
  const fields = [view, ...view.descendants].filter(({ name, codec, isView }, i) =>
    name && codec && (i === 0 || !isView)
  );
  for (const { codec, offset, size } of fields.slice(0, MAX_FIELDS_JUDGED)) {
    const value = offset + size > record.length ? new Invalid("") : codec!.read(record, offset);
    if (value instanceof Invalid || (typeof value === "string" && /\p{Cc}/u.test(value))) {
      score -= 4;
    } else if (value !== null && /zoned|packed|edited/.test(codec!.type)) {
      score += Math.min(size, 2);
    }
  }
  return score;
}

function guessBy(
  { items }: Tree,
  field: Item,
  views: Item[],
  samples: Uint8Array[],
  fits: number[][],
): Guess | undefined {
  const groups = new Map<string, number[]>();
  for (const [i, record] of samples.entries()) {
    if (field.offset + field.size > record.length) return undefined;
    const value = valueOf(field, record);
    if (groups.get(value)?.push(i) === undefined) groups.set(value, [i]);
  }
  if (groups.size < 2 || groups.size > 2 * views.length) return undefined;

  const twins = items.filter(({ offset, size, codec }) =>
    codec && offset === field.offset && size === field.size
  );
  const isNamedSo = twins.some(({ name }) => TYPE_WORD.test(name ?? ""));
  const picked = new Map<string, Item>();
  let [total, hints] = [0, 0];
  for (const [value, members] of groups) {
    const scores = views.map((view, v) => ({
      view,
      fit: members.reduce((sum, i) => sum + fits[i]![v]!, 0),
      hint: hintOf(value, view, twins),
    }));
    // What the copybook declares comes first, then the data, and then a likeness of names.
    const rank = ({ fit, hint }: typeof scores[0]): number =>
      hint >= 2 ? hint * 1e9 : fit + hint / 2;
    const top = Math.max(...scores.map(rank));
    const tied = scores.filter((score) => rank(score) === top);
    const free = tied.filter(({ view }) => ![...picked.values()].includes(view));
    if (free.length > 1 && !isNamedSo && views[0]!.entry.level !== 1) return undefined;
    const { view, fit, hint } = free[0] ?? tied[0]!;
    picked.set(value, view);
    total += fit;
    hints += hint;
  }
  const distinct = new Set(picked.values()).size;
  if (distinct < 2) return undefined;

  const shortest = ({ name, path }: Item): string =>
    itemsNamed(items, name!).length === 1 ? name! : path;
  const named = [...picked].map((
    [value, view],
  ) => [value, shortest(view.name ? view : view.members[0]!)]);
  return {
    recordTypes: { field: shortest(field), views: Object.fromEntries(named) },
    merit: [
      Number(hints >= 2 * groups.size),
      total,
      Number(isNamedSo),
      distinct - groups.size,
      hints / groups.size,
    ],
  };
}

function valueOf({ codec, offset, size }: Item, record: Uint8Array): string {
  const value = codec!.read(record, offset);
  const isWritable = !(value instanceof Invalid) && !/\p{Cc}/u.test(String(value)) &&
    (value === null || codec!.takes?.(value, record, offset) !== false);
  if (isWritable) return String(value ?? "");
  return `X'${hexOf(record.subarray(offset, offset + size)).toUpperCase()}'`;
}

/** Returns 2 or more if the copybook ties the value to the view, and 1 if their names are alike. */
function hintOf(value: string, view: Item, twins: Item[]): number {
  const says = (words: string[] = []): boolean =>
    words.some((word) => QUOTED.test(word) ? unquote(word).trimEnd() === value : +word === +value);
  const own = twins.filter(({ lineage }) => lineage.includes(view));
  if (own.some(({ entry }) => says(entry.value))) return 4;
  const wordsOf = (name = ""): string[] => name.toUpperCase().split(/[-_]/);
  // A word that other views have too, such as REC, says nothing of this one.
  const others = new Set(view.family!.flatMap((each) => each === view ? [] : wordsOf(each.name)));
  const words = wordsOf(view.name).filter((word) => word && !others.has(word));
  const conditions = twins.flatMap(({ conditions }) => conditions).filter((each) =>
    says(each.value)
  );
  if (conditions.some(({ name }) => wordsOf(name).some((word) => words.includes(word)))) return 3;
  if (own.some(({ conditions: [only, more] }) => only && !more && says(only.value))) return 2;
  return Number(value !== "" && words.some((word) => word.startsWith(value.toUpperCase())));
}
