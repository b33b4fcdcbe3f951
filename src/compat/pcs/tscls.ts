/** TSCLS closes a partner whose linkages are closed; TSCLSE frees one that was linked in error. */
import { AIMS, type AimsRecord, PICF } from "../aims/files.ts";
import { isClosed } from "../aims/record.ts";
import { align } from "../commands/alignment.ts";
import {
  type PlacedCommand,
  refuse,
  type ScreenCommand,
  type Verdict,
} from "../commands/command.ts";
import { declareMessage, declareNotRaised, notice } from "../commands/messages.ts";
import { check, firstFault, type Rule, rulesOf } from "../commands/rules.ts";
import { placeOf, readFields, type Screen } from "../commands/screen.ts";
import type { Terminal } from "../storage/terminal.ts";
import { keyOf, type Module, moduleOf } from "../values/module.ts";
import { tsclsFailure } from "./failures.ts";
import { GENDATA, type Linkage, LINKAGES, liveLinkages, type Partner, PARTNERS } from "./files.ts";
import { CLOSING_RULES, moduleFault } from "./modules.ts";

export interface TsclsInput {
  definer: string;
  partner: Module;
  /** Whether more than line 1 was filled in, as an earlier TSCLS needed. */
  hasMore: boolean;
}

/** What the rules of a closing are given. The first rules ensure that the records exist. */
interface Closing {
  terminal: Terminal;
  partner: Partner;
  linkages: Linkage[];
  /** The first linkage that stands in the way. */
  open: Linkage;
  aims: AimsRecord;
}

const PARTNER = [["tin", 7, 18], ["mft", 19, 20], ["taxPeriod", 21, 26]] as const;
const LINE_1 = [["definer", 6, 6], ...PARTNER] as const;
const MESSAGE_LINES = [13, 14];
const UNDO = "E";
const UNDOING_CAMPUSES = ["BSC", "OSC"];

const inputRule = rulesOf<TsclsInput & { terminal: Terminal }>("TSCLS");
const rule = rulesOf<Closing>("TSCLS");

const DEFINER_RULES = [
  inputRule(
    "CC-DEFINER INVALID WITH TSCLS",
    "Column 6 is not blank, T, S or E.",
    "definer",
    ({ definer }) => !["", "T", "S", UNDO].includes(definer),
  ),
  inputRule(
    "TSCLSE INPUT ONLY ALLOWED AT BSC OR OSC",
    "The terminal is not a service center's with the campus BSC or OSC.",
    "terminal",
    ({ definer, terminal }) =>
      definer === UNDO && !(terminal.isServiceCenter && UNDOING_CAMPUSES.includes(terminal.campus)),
  ),
];

const PARTNER_RULES = [
  rule(
    "PARTNER RECORD NOT ON PICF",
    "The module is not in pcs.partners.",
    "partner",
    ({ partner }) => !partner,
  ),
  rule(
    "PN TIN CHANGED TO nnnnnnnnnnnn",
    "The partner's record has a newTin.",
    "partner.tin",
    ({ partner }) => partner.newTin,
    ({ partner }) => ({ nnnnnnnnnnnn: partner.newTin }),
  ),
  rule(
    "TERMINAL PBC/INVESTOR PBC INCONSISTENT",
    "The terminal does not serve the PBC of the partner, or else of its AIMS record, by its pbcs or by the table campus-pbcs.",
    "terminal",
    ({ partner, aims, terminal }) => !terminal.serves(partner.pbc || (aims?.pbc ?? "")),
  ),
  rule(
    "NO PARTNERSHIP LINKAGE FOUND",
    "The partner has no linkage. For TSCLSE, one that was deleted today counts.",
    "partner",
    ({ linkages }) => linkages.length === 0,
  ),
];

const OPEN_LINKAGE = check<Closing>(
  declareMessage(
    "TSCLS",
    "OPEN LINKAGE FOUND PS TIN XXXXXXXXXXXXX MFT XX TAX-PRD XXXXXX",
    "TSCHG has not closed this linkage; or, for TSCLSE, it has not been deleted.",
    { shown: "OPEN LINKAGE FOUND. PS TIN XXXXXXXXXXXXX MFT XX TAX-PRD XXXXXX" },
  ),
  "partner",
  ({ open }) => open,
  ({ open }) => {
    const { tin, mft, taxPeriod } = moduleOf(open.partnership);
    return { XXXXXXXXXXXXX: tin, XX: mft, XXXXXX: taxPeriod };
  },
);

const NO_AIMS_RECORD = rule(
  "NO OPEN-AIMS-REC FOR PARTNER",
  "The partner's module is not on AIMS, or is closed there.",
  "partner",
  ({ aims }) => !aims || isClosed(aims),
);

const CLOSE_RULES: Rule<Closing>[] = [...PARTNER_RULES, OPEN_LINKAGE, NO_AIMS_RECORD];

const UNDO_RULES: Rule<Closing>[] = [
  ...PARTNER_RULES,
  rule(
    "PN LINKED TO MORE THAN ONE PS",
    "TSCLSE finds several linkages, those deleted today among them.",
    "partner",
    ({ linkages }) => linkages.length > 1,
  ),
  rule(
    "TSCLSE MUST BE ENTERED ON SAME DAY AS TSLOD",
    "The linkage's loadedOn is not today.",
    "partner",
    ({ linkages, terminal }) => linkages[0]!.loadedOn !== terminal.today,
  ),
  NO_AIMS_RECORD,
  rule(
    "TSCLSE ONLY ALLOWED WITH F1 RECORDS",
    "The AIMS record is not of the kind F1, the skeleton that loading a linkage makes.",
    "partner",
    ({ aims }) => aims.kind !== "F1",
  ),
  OPEN_LINKAGE,
];

const COMPLETED = declareMessage("TSCLS", "REQUEST COMPLETED", "The partner was closed.", {
  outsideTable: true,
});
const COMPLETED_WITH_MORE = declareMessage(
  "TSCLS",
  "REQUEST COMPLETED. ONLY PARTNER DATA REQUIRED.",
  "The partner was closed, and more than line 1 was filled in.",
);
const UNDONE = declareMessage(
  "TSCLS",
  "PICF-CD CHANGED TO ZERO ON AIMS. YOU MUST INPUT AM424D",
  "TSCLSE has taken the AIMS record out of PCS control.",
);

declareNotRaised(
  "TSCLS",
  "AIMS is a file of this server, and no other system is called.",
  "SXPASS UNAVAILABLE",
  "SXPASS ERROR XXXXX",
);

export function tscls(input: TsclsInput): PlacedCommand {
  return {
    name: `TSCLS${input.definer}`,
    input,
    run: (terminal) => run(input, terminal),
    failure: (point, status) => ({
      ok: false,
      messages: [tsclsFailure(point, status, input.definer === UNDO)],
    }),
    locate(field) {
      const [first, second] = field.split(".");
      return first === "partner" ? placeOf(1, PARTNER, second) : placeOf(1, LINE_1, first);
    },
  };
}

function run(input: TsclsInput, terminal: Terminal): Verdict {
  const { files, tables, today } = terminal;
  const wrong = firstFault(DEFINER_RULES, { ...input, terminal }) ??
    moduleFault(CLOSING_RULES, input.partner, "partner", tables);
  if (wrong) return refuse(wrong);

  const module = keyOf(input.partner);
  const undoes = input.definer === UNDO;
  const partner = files.find(PARTNERS, module)!;
  const linkages = undoes ? files.all(LINKAGES, module) : liveLinkages(files, module);
  const open = linkages.find(({ closed, deleted }) => !(undoes ? deleted : closed))!;
  const aims = files.find(AIMS, module)!;
  const fault = firstFault(undoes ? UNDO_RULES : CLOSE_RULES, {
    terminal,
    partner,
    linkages,
    open,
    aims,
  });
  if (fault) return refuse(fault);

  files.update(AIMS, { ...aims, picfCode: undoes ? PICF.none : PICF.closed });
  if (undoes) return { ok: true, messages: [notice(UNDONE)] };
  // GENDATA tells of a partner's being marked as closed, which a repeated TSCLS does not do again.
  if (!partner.closed) {
    files.put(PARTNERS, { ...partner, closed: true });
    const pbc = partner.pbc || aims.pbc;
    files.append(GENDATA, { type: "TSCLS-REC", module, date: today, definer: input.definer, pbc });
  }
  return { ok: true, messages: [notice(input.hasMore ? COMPLETED_WITH_MORE : COMPLETED)] };
}

/** Puts the fields of line 1 in their columns, if it can read them. */
export function alignTscls(definer: string, [top]: string[]): (string | undefined)[] {
  return [align(top!, PARTNER, ["tin", "mft", "taxPeriod"], `TSCLS${definer}`)?.line];
}

export function readTscls(screen: Screen): ScreenCommand {
  const { definer, ...partner } = readFields(screen.line(1), LINE_1);
  const hasMore = screen.lines.some((line, i) =>
    i > 0 && line !== "" && !MESSAGE_LINES.includes(i + 1)
  );
  return {
    ...tscls({ definer, partner, hasMore }),
    show({ messages }): void {
      const parts = messages[0]!.text.split(/ (?=PS TIN )/);
      MESSAGE_LINES.forEach((number, i) => screen.setLine(number, parts[i] ?? ""));
    },
  };
}
