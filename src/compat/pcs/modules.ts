/** The rules for a module as the two PCS commands name one, in each of its four roles. */
import { declareMessage } from "../commands/messages.ts";
import { periodFitsMft } from "../commands/periods.ts";
import { check, type Fault, firstFault, type Rule, rulesOf } from "../commands/rules.ts";
import type { Tables } from "../storage/tables.ts";
import { codes } from "../values/codes.ts";
import { isTaxPeriod, type Module, tinFitsMft } from "../values/module.ts";
import { hasTinShape, isSoundTin, sourceFitsNumber } from "../values/tin.ts";

type Named = Module & { tables: Tables };

/** The MFTs of entities that pass their income through. */
export const PARTNERSHIP_MFTS = codes("02 05 06 21 31 35");
const INVESTOR_MFTS = codes("02 05 06 20 21 30 31 35 52 53");

const tschg = rulesOf<Named>("TSCHG");
const tscls = rulesOf<Named>("TSCLS");

const TIN_FORM = "is neither NNN-NN-NNNN nor NN-NNNNNNN";
const PERIOD_FORM = "is not YYYYMM, with a year of 19xx or 20xx.";
const NO_PARTNERSHIP_MFT = "is not 02, 05, 06, 21, 31 or 35.";
const NO_INVESTOR_MFT = "is not 02, 05, 06, 20, 21, 30, 31, 35, 52 or 53.";
const MISFIT_TIN = "does not suit its MFT: 02, 05 and 06 take an EIN, 30 an SSN, 52 an SSN with " +
  "V or W, and the others file source N.";
const MISFIT_PERIOD = "ends in a month that the table mft-months does not give its MFT.";

const badTin = ({ tin }: Named): boolean => !isSoundTin(tin);
const badPeriod = ({ taxPeriod }: Named): boolean => !isTaxPeriod(taxPeriod);
const noPartnership = ({ mft }: Named): boolean => !PARTNERSHIP_MFTS.has(mft);
const noInvestor = ({ mft }: Named): boolean => !INVESTOR_MFTS.has(mft);
const misfitTin = ({ tin, mft }: Named): boolean => !tinFitsMft(tin, mft);
const misfitPeriod = ({ taxPeriod, mft, tables }: Named): boolean =>
  !periodFitsMft(taxPeriod, mft, tables);

const LINE_1_TIN = declareMessage(
  "TSCHG",
  "INVALID CONTROL/KEY CASE TIN, F/S",
  `A TIN on line 1 ${TIN_FORM}, or has a file source that its kind of number cannot have.`,
);

export const CONTROL_RULES: Rule<Named>[] = [
  check(LINE_1_TIN, "tin", badTin),
  tschg("INVALID CONTROL MFT", `The partnership's MFT ${NO_PARTNERSHIP_MFT}`, "mft", noPartnership),
  tschg(
    "INVALID CONTROL TAX PERIOD",
    `The partnership's period ${PERIOD_FORM}`,
    "taxPeriod",
    badPeriod,
  ),
  tschg(
    "CONTROL MFT/TAX PERIOD INCONSISTENT",
    `The partnership's period ${MISFIT_PERIOD}`,
    "taxPeriod",
    misfitPeriod,
  ),
  tschg("CONTROL FS/MFT INCONSISTENT", `The partnership's TIN ${MISFIT_TIN}`, "tin", misfitTin),
];

export const KEY_CASE_RULES: Rule<Named>[] = [
  check(LINE_1_TIN, "tin", badTin),
  tschg("INVALID KEY CASE MFT", `The key case's MFT ${NO_PARTNERSHIP_MFT}`, "mft", noPartnership),
  tschg("INVALID KEY CASE TAXPRD", `The key case's period ${PERIOD_FORM}`, "taxPeriod", badPeriod),
  tschg(
    "KEY CASE MFT/TAX PERIOD INCONSISTENT",
    `The key case's period ${MISFIT_PERIOD}`,
    "taxPeriod",
    misfitPeriod,
  ),
  tschg("KEY CASE FS/MFT INCONSISTENT", `The key case's TIN ${MISFIT_TIN}`, "tin", misfitTin),
];

export const RELATED_RULES: Rule<Named>[] = [
  tschg(
    "INVALID RELATED TIN",
    `An investor's TIN ${TIN_FORM}, or has a file source that its kind of number cannot have.`,
    "tin",
    badTin,
  ),
  tschg("INVALID RELATED MFT", `An investor's MFT ${NO_INVESTOR_MFT}`, "mft", noInvestor),
  tschg(
    "INVALID RELATED TAX PERIOD",
    `An investor's period ${PERIOD_FORM}`,
    "taxPeriod",
    badPeriod,
  ),
  tschg(
    "RELATED MFT/TAX PERIOD INCONSISTENT",
    `An investor's period ${MISFIT_PERIOD}`,
    "taxPeriod",
    misfitPeriod,
  ),
  tschg("RELATED TIN/MFT INCONSISTENT", `An investor's TIN ${MISFIT_TIN}`, "tin", misfitTin),
];

export const CLOSING_RULES: Rule<Named>[] = [
  tscls("INVALID TIN, F/S", `The TIN ${TIN_FORM}.`, "tin", ({ tin }) => !hasTinShape(tin)),
  tscls(
    "INVALID F/S",
    "An SSN is followed by other than *, V, W, N or D, or an EIN by other than P, N or D.",
    "tin",
    ({ tin }) => !sourceFitsNumber(tin),
  ),
  tscls("INVALID MFT", `The MFT ${NO_INVESTOR_MFT}`, "mft", noInvestor),
  tscls("INVALID TAX PERIOD", `The period ${PERIOD_FORM}`, "taxPeriod", badPeriod),
  tscls("MFT/TAX PERIOD INCONSISTENT", `The period ${MISFIT_PERIOD}`, "taxPeriod", misfitPeriod),
  tscls("TIN/MFT INCONSISTENT", `The TIN ${MISFIT_TIN}`, "tin", misfitTin),
];

/**
 * The first rule that a module breaks, if any. `path` is the module's place in the command's JSON.
 */
export function moduleFault(
  rules: Rule<Named>[],
  module: Module,
  path: string,
  tables: Tables,
): Fault | undefined {
  const fault = firstFault(rules, { ...module, tables });
  return fault && { ...fault, field: `${path}.${fault.field}` };
}
