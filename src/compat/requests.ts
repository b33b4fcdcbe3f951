/**
 * The commands as JSON. A field takes any text that a screen could hold, so that a wrong value gets
 * the manual's message, as it does there.
 */
import { z } from "zod";
import { placeAm424 } from "./aims/am424-screen.ts";
import {
  BLANK_ENTRY,
  BLANK_HEADER,
  type Entry,
  formOf,
  type Header,
  MAX_ENTRIES,
} from "./aims/request.ts";
import type { PlacedCommand } from "./commands/command.ts";
import { SCREEN_COLUMNS } from "./commands/screen.ts";
import { type Item, MAX_INVESTORS } from "./pcs/change.ts";
import { placeTschg } from "./pcs/tschg-screen.ts";
import { tscls } from "./pcs/tscls.ts";
import { terminalIdSchema } from "./state/terminal-admin.ts";
import { textSchema } from "./storage/fields.ts";
import type { Module } from "./values/module.ts";

const DEFAULT_TERMINAL = "api";
const MAX_ITEMS = 35;
/** The longest item has as many characters as a screen's ten item lines. */
const MAX_ITEM_LENGTH = 10 * SCREEN_COLUMNS;

const typed = textSchema(SCREEN_COLUMNS);
const field = (description: string): z.ZodOptional<z.ZodString> =>
  typed.optional().describe(description);
const clean = (text = ""): string => text.toUpperCase().trimEnd();

const terminal = terminalIdSchema.default(DEFAULT_TERMINAL).describe(
  "Gives the date, the office and the counter",
);

const typedModule = z.strictObject({
  tin: field("Edited, with its file source"),
  mft: typed.optional(),
  taxPeriod: field("YYYYMM"),
}).meta({ id: "TypedModule" });

function readModule({ tin, mft, taxPeriod }: z.infer<typeof typedModule> = {}): Module {
  return { tin: clean(tin), mft: clean(mft), taxPeriod: clean(taxPeriod) };
}

const itemsSchema = z.record(
  typed,
  textSchema(MAX_ITEM_LENGTH).regex(
    /^[^,]*$/,
    "cannot hold a comma, which ends an item; type a semicolon",
  ),
).refine((items) => Object.keys(items).length <= MAX_ITEMS, `must have at most ${MAX_ITEMS} items`);

export const tschgSchema = z.strictObject({
  terminal,
  definer: field("T, or Z to zero the counter"),
  type: field("P for the partnership, I for one investor, M for one item of many investors"),
  partnership: typedModule.optional(),
  keyCase: z.union([typedModule, z.literal("S")], 'must be a module, or "S"').optional()
    .describe("For item 05 of type I; S is the partnership itself"),
  partner: typedModule.optional().describe("For type I"),
  investors: z.array(typedModule).max(MAX_INVESTORS).optional().describe("For type M"),
  items: itemsSchema.optional().describe(
    "Each value as on the screen, by its item's two digits; they are applied in rising order",
  ),
  verified: z.boolean().optional().describe("Answers the verify-and-retransmit step beforehand"),
}).refine(({ type, investors }) => !investors?.length || !["P", "I"].includes(clean(type)), {
  path: ["investors"],
  message: "is only for type M; type I has one partner",
});

export function tschgOf(request: z.infer<typeof tschgSchema>): PlacedCommand {
  const { keyCase, partner, investors = [], items = {} } = request;
  return placeTschg({
    definer: clean(request.definer),
    type: clean(request.type),
    partnership: readModule(request.partnership),
    keyCase: typeof keyCase === "object" ? readModule(keyCase) : keyCase,
    partner: partner && readModule(partner),
    investors: investors.map((investor) => ({ ...readModule(investor), mark: "" })),
    items: Object.keys(items).sort().map((number): Item => ({
      number,
      separator: "-",
      value: clean(items[number]),
      ended: true,
    })),
  });
}

export const tsclsSchema = z.strictObject({
  terminal,
  definer: field("T or S, which change nothing; or E for TSCLSE"),
  partner: typedModule,
});

export function tsclsOf({ definer, partner }: z.infer<typeof tsclsSchema>): PlacedCommand {
  return tscls({ definer: clean(definer), partner: readModule(partner), hasMore: false });
}

const entrySchema = z.strictObject({
  tin: field("Edited, with its file source; or R for the TIN and name control before"),
  nameControl: typed.optional(),
  checkDigits: field("Two letters, in place of nameControl"),
  taxPeriod: field("YYYYMM"),
  activityCode: typed.optional(),
  claimAmount: z.union([z.int(), typed], "must be whole dollars").optional().describe(
    "Whole dollars",
  ),
  planNumber: field("The plan number of MFT 74, or the plan report number of MFT 46, 76 and 84-86"),
  caseGrade: typed.optional(),
  xrefTin: typed.optional(),
  pod: field("Post of duty"),
  tefraCode: typed.optional(),
  technicalServices: typed.optional(),
  tdc: field("Taxpayer digital communication code"),
  appealsCode: field("For AM424A"),
  disposalCode: field("For AM424D and AM424M"),
  mark: z.enum(["OK", "DR", "AA"]).optional()
    .describe(
      "As in columns 79-80: OK and DR pass the entry over, and AA insists on its name control",
    ),
}).refine(({ nameControl, checkDigits }) => !(nameControl && checkDigits), {
  path: ["checkDigits"],
  message: "stands in place of nameControl, so give only one of them",
});

const am424Fields = z.strictObject({
  terminal,
  definer: field("A for Appeals, D to delete, M for a TC 421 alone, Z to zero the counter"),
  source: typed.optional(),
  pbc: field("Primary business code"),
  sbc: field("Secondary business code"),
  egc: field("Employee group code"),
  mft: typed.optional(),
  status: typed.optional(),
  returnRequest: field("1 for no return; 3 for no return, charge-out or labels"),
  projectCode: typed.optional(),
  agingReason: typed.optional(),
  planType: field("For MFT 74"),
  pushCode: typed.optional(),
  statuteDay: typed.optional(),
  flowthrough: field("1 or blank"),
  trackingCode: typed.optional(),
  informantsClaim: field("1 or blank"),
  specialDefiner: field("TE/GE special definer code"),
  vcap: field("1 or blank"),
  lcc: field("M, O or H"),
  entries: z.array(entrySchema).max(MAX_ENTRIES).optional(),
});

type Am424Request = z.infer<typeof am424Fields>;

/**
 * An AM424 request. A field that the modifier's screen lacks is refused, and not silently dropped.
 */
export const am424Schema = am424Fields.superRefine((request, context) => {
  const { header, entries } = inputOf(request);
  if (!["", "A", "D", "M", "Z"].includes(header.definer)) return;
  const form = formOf(header.definer, header.mft);
  const command = `AM424${header.definer}${header.mft ? ` for MFT ${header.mft}` : ""}`;
  const known = new Set<string>([
    "mark",
    ...[...form.header, ...form.entry].map(([name]) => name),
  ]);
  const refuse = (path: PropertyKey[], message: string): void =>
    context.addIssue({ code: "custom", path, message });
  const checkFields = (fields: Header | Entry, ...path: PropertyKey[]): void => {
    for (const [name, value] of Object.entries(fields)) {
      if (value && !known.has(name)) {
        refuse([...path, name], `the screen of ${command} has no such field; leave it out`);
      }
    }
  };
  checkFields(header);
  if (entries.length > form.maxEntries) {
    refuse(["entries"], `the screen of ${command} takes ${form.maxEntries}`);
  } else entries.forEach((entry, index) => checkFields(entry, "entries", index));
});

function fieldsOf<Fields extends Record<string, string>>(blank: Fields, json: object): Fields {
  const fields: Record<string, string> = { ...blank };
  for (const [name, value] of Object.entries(json)) {
    if (name in blank) fields[name] = clean(String(value));
  }
  return fields as Fields;
}

function inputOf(request: Am424Request): { header: Header; entries: Entry[] } {
  const entries = (request.entries ?? []).map((json) => {
    const entry = fieldsOf(BLANK_ENTRY, json);
    if (json.checkDigits) entry.nameControl = `  ${clean(json.checkDigits)}`;
    entry.claimAmount = entry.claimAmount.replace(/^\d/, "C$&");
    return entry;
  });
  return { header: fieldsOf(BLANK_HEADER, request), entries };
}

export function am424Of(request: Am424Request): PlacedCommand {
  return placeAm424(inputOf(request));
}
