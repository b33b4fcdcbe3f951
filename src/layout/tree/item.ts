/**
 * The compiled form of a copybook: a tree of items, each with its place and its codec. The modules
 * beside this one build it, and nothing changes it afterwards.
 */
import type { Settings } from "../base/dialect.ts";
import { CopybookError, type Warnings } from "../base/errors.ts";
import type { Codec, Scalar } from "../codecs/codec.ts";
import type { Entry } from "../copybook/entry.ts";
import type { Picture } from "../copybook/picture.ts";
import type { CodePage } from "../pages/code-page.ts";

export interface Tree {
  /** The root stands for the whole record, and has no entry in the copybook. */
  root: Item;
  /** Every item below the root, in the copybook's order. An item's `id` is its index here. */
  items: Item[];
  choices: Choice[];
  /** The offsets at which views end. A record of such a length is taken to be a whole one. */
  viewEnds: Set<number>;
  page: CodePage;
  settings: Settings;
  warnings: Warnings;
}

export class Item {
  id = -1;
  readonly children: Item[] = [];
  readonly conditions: Entry[] = [];
  /** Its name in JSON. FILLER and a lone 01 level have none, and a repeated name gets a number. */
  name: string | undefined;
  /** Only an elementary item has a codec. */
  codec?: Codec;
  picture?: Picture;
  /** The boundary that SYNCHRONIZED would put it on. It is 1 if the field is no machine number. */
  boundary = 1;

  /** Where its first occurrence lies when every table is full. */
  offset = 0;
  /** The size of one occurrence. */
  size = 0;
  /** How many times it occurs. It is present if the item is a table. */
  occurs?: { min: number; max: number };

  /** The items that describe the same bytes, itself among them, if there are several. */
  family?: Item[];
  /** It shows bytes that an earlier item has too. */
  isView = false;
  /** It lies in a view that no record type picks, so a record may end before it does. */
  mayBeAbsent = false;
  /** A level 66 item begins at this one. */
  renamed?: Item;

  /** This field holds the count of its DEPENDING ON table. */
  counter?: Item;
  isCounter = false;
  /** It is a table whose counter is not in the record, and which runs to the record's end. */
  runsToEnd = false;
  /** It is a table whose unused entries take no bytes. */
  shrinks = false;
  /** It is such a table within bytes that other views show too, so a stored count cannot change. */
  isPinned = false;
  /** It holds such a table, so that the size of one occurrence varies. */
  elastic = false;

  /** This choice decides whether the item is shown. */
  choice?: Choice;
  /** These choices are made anew for each occurrence of the item. */
  readonly anchored: Choice[] = [];

  /** The item itself and the groups around it, innermost first. */
  readonly lineage: Item[];
  #members?: Item[];

  constructor(readonly entry: Entry, readonly parent?: Item) {
    this.name = entry.name;
    this.occurs = entry.occurs && { min: entry.occurs.min, max: entry.occurs.max };
    this.lineage = [this, ...parent?.lineage ?? []];
    parent?.children.push(this);
  }

  /** The size of all its occurrences. */
  get span(): number {
    return this.size * (this.occurs?.max ?? 1);
  }

  /** Whether its span differs from one record to another. */
  get varies(): boolean {
    return this.shrinks || this.elastic;
  }

  get path(): string {
    return this.lineage.flatMap(({ name }) => name ?? []).reverse().join(".");
  }

  /** The tables that it is or lies in, outermost first. */
  get tables(): Item[] {
    return this.lineage.filter(({ occurs }) => occurs).reverse();
  }

  /** The named items straight below it. The members of a group with no name count as its own. */
  get members(): Item[] {
    return this.#members ??= this.children.flatMap((child) => child.name ? child : child.members);
  }

  /** The innermost view around it, or itself, that a record type picks. */
  get typedView(): Item | undefined {
    return (this.renamed ?? this).lineage.find(({ choice }) => choice);
  }

  get descendants(): Item[] {
    return this.children.flatMap((child) => [child, ...child.descendants]);
  }
}

/** One entry of `recordTypes`: a field whose value picks among views. */
export interface Choice {
  field: Item;
  /** This reads the field. For a group it reads the group's bytes as text. */
  codec: Codec;
  /** The innermost table around the field, or the root. The field lies at a fixed place in it. */
  anchor: Item;
  /** All the views that it shows or hides. */
  views: Item[];
  /** The elementary fields that lie exactly where the field does, as it is repeated in each view. */
  twins: Item[];
  types: RecordType[];
  byValue: Map<Scalar, RecordType>;
  otherwise?: RecordType;
}

export interface RecordType {
  /** The value as the definition writes it, and the bytes that hold it. `otherwise` has neither. */
  value?: string;
  bytes?: Uint8Array;
  /** Only those very bytes match, because the value was given in hexadecimal. */
  isRaw: boolean;
  /** The item that the definition names. */
  view: Item;
  /** Those of the choice's views that a record of this type shows. */
  shown: Set<Item>;
}

export function refuse({ entry }: Item, message: string): CopybookError {
  return new CopybookError(entry.at, message);
}
