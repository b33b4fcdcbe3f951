/**
 * Accepted screens, in the manuals' columns, and the state that each needs. A variant changes some
 * fields or records; the rest of the state follows the screen, so that only the change is wrong.
 */
import { isModule, line, TODAY } from "./support.ts";

const merged = (module, changes) =>
  changes !== null && isModule(module) ? [{ ...module, ...changes }] : [];
const filled = (fields) => Object.fromEntries(Object.entries(fields).filter(([, value]) => value));

export const PS = { tin: "11-1111111", mft: "06", taxPeriod: "201612" };
export const OTHER_PS = { tin: "22-2222222", mft: "06", taxPeriod: "201612" };
export const PN = { tin: "123-45-6789", mft: "30", taxPeriod: "201612" };
/** An investor that is itself a partnership. */
export const TIER = { tin: "44-4444444", mft: "06" };

export const moduleLine = ({ tin, mft, taxPeriod }, mark) =>
  line([1, tin], [14, mft], [17, taxPeriod], [24, mark]);

function pcsState(v, partnership, partner) {
  const linked = isModule(partnership) && isModule(partner);
  return {
    partnerships: [OTHER_PS, ...merged(partnership, v.partnership), ...v.partnerships ?? []],
    partners: [...merged(partner, v.partner), ...v.partners ?? []],
    linkages: [
      ...linked && v.linkage !== null ? [{ partnership, partner, ...v.linkage }] : [],
      ...v.otherLinkage ? [{ partnership: OTHER_PS, partner, ...v.otherLinkage }] : [],
    ],
    aims: merged(partner, v.aims),
  };
}

export function tschg(variant = {}) {
  const v = {
    type: "I",
    psTin: PS.tin,
    psMft: PS.mft,
    psPeriod: PS.taxPeriod,
    ...PN,
    items: "07-NOTE,",
    aims: null,
    ...variant,
  };
  const partnership = { tin: v.psTin, mft: v.psMft, taxPeriod: v.psPeriod };
  const partner = { tin: v.tin, mft: v.mft, taxPeriod: v.taxPeriod };
  const related = moduleLine(partner, v.mark);
  const items = v.items.match(/.{1,80}/g) ?? [""];
  return {
    ...v,
    scenario: pcsState(v, partnership, partner),
    screen: [
      line(
        [1, "TSCHG"],
        [6, v.definer],
        [7, v.psTin],
        [20, v.psMft],
        [23, v.psPeriod],
        [32, v.type],
        [34, v.keyTin],
        [47, v.keyMft],
        [50, v.keyPeriod],
      ),
      v.line2 ?? (v.type === "I" ? related : ""),
      ...items,
      ...v.type === "M" ? [related] : [],
    ],
    messageLine: v.type === "M" ? 24 : 13,
    // What only a screen can say has no JSON.
    json: !v.mark && !v.line2 && v.tin && items.length === 1 && /^(\d\d-[^,]*,)*$/.test(v.items) &&
      !/(^|,)(\d\d)-.*,\2-/.test(v.items) && ["tschg", {
      definer: v.definer,
      type: v.type,
      partnership,
      keyCase: v.keyTin === "S"
        ? "S"
        : v.keyTin && { tin: v.keyTin, mft: v.keyMft, taxPeriod: v.keyPeriod },
      ...v.type === "I" ? { partner } : v.type === "M" && { investors: [partner] },
      items: Object.fromEntries(
        v.items.split(",").slice(0, -1).map((item) => [item.slice(0, 2), item.slice(3)]),
      ),
    }],
  };
}

export function tscls(variant = {}) {
  const undo = variant.definer === "E";
  const v = { ...PN, ...undo && { terminal: { campus: "BSC" } }, ...variant };
  const partner = { tin: v.tin, mft: v.mft, taxPeriod: v.taxPeriod };
  const over = (start, changes) => changes === null ? null : { ...start, ...changes };
  const linkage = over(undo ? { deleted: true, loadedOn: TODAY } : { closed: true }, v.linkage);
  const aims = over({ kind: undo ? "F1" : "full", pcsControlled: true }, v.aims);
  return {
    ...v,
    scenario: pcsState({ ...v, linkage, aims }, PS, partner),
    screen: [
      line([1, "TSCLS"], [6, v.definer], [7, v.tin], [19, v.mft], [21, v.taxPeriod]),
      v.line2 ?? "",
    ],
    messageLine: 13,
    json: !v.line2 && ["tscls", { definer: v.definer, partner }],
  };
}

const OFFICE_COLUMNS = {
  source: 7,
  pbc: 10,
  sbc: 14,
  egc: 20,
  mft: 25,
  status: 28,
  returnRequest: 31,
  projectCode: 33,
};
const OPENING = {
  header: {
    ...OFFICE_COLUMNS,
    agingReason: 38,
    pushCode: 42,
    statuteDay: 46,
    flowthrough: 49,
    trackingCode: 51,
    informantsClaim: 56,
    specialDefiner: 58,
    vcap: 63,
    lcc: 65,
  },
  entry: {
    tin: 1,
    nameControl: 14,
    taxPeriod: 19,
    activityCode: 26,
    claimAmount: 29,
    planNumber: 40,
    caseGrade: 44,
    xrefTin: 49,
    pod: 62,
    tefraCode: 66,
    technicalServices: 68,
    tdc: 72,
    mark: 79,
  },
};
const LAYOUTS = {
  "": OPENING,
  "74": {
    header: {
      ...OFFICE_COLUMNS,
      planType: 38,
      pushCode: 41,
      trackingCode: 50,
      informantsClaim: 55,
      specialDefiner: 57,
    },
    entry: OPENING.entry,
  },
  A: {
    header: { pushCode: 8 },
    entry: { tin: 1, mft: 14, taxPeriod: 17, nameControl: 24, appealsCode: 29, planNumber: 40 },
  },
  D: {
    header: { mft: 15 },
    entry: { tin: 1, nameControl: 14, taxPeriod: 19, disposalCode: 26, planNumber: 30, mark: 79 },
  },
  D74: { header: { mft: 15 }, entry: { tin: 1, nameControl: 14, planNumber: 19, taxPeriod: 23 } },
  M: { header: { mft: 15 }, entry: { tin: 1, nameControl: 14, taxPeriod: 19, disposalCode: 26 } },
};

export const EIN = "33-3333333";
export const FIELD = { source: "64", pbc: "205", sbc: "12300", egc: "1200", status: "08" };
export const POOL = { sbc: "87700", egc: "1974" };
export const CAMPUS = { pbc: "295", egc: "5400" };
export const BMF = { mft: "02", tin: EIN };
export const GE = { ...BMF, pbc: "410", sbc: "", egc: "7200" };
export const EP = { ...GE, egc: "7600" };
export const EO = { ...GE, egc: "7700" };
export const PLAN = { ...EP, mft: "74", tin: `${EIN}P`, planNumber: "001", activityCode: "307" };

export function am424(variant = {}) {
  const { definer = "" } = variant;
  const v = {
    ...FIELD,
    ...PN,
    nameControl: "SMIT",
    activityCode: "272",
    appealsCode: "131",
    ...variant,
  };
  const layout = LAYOUTS[definer + (v.mft === "74" ? "74" : "")] ?? LAYOUTS[definer] ??
    { header: {}, entry: {} };
  const place = (columns) => Object.entries(columns).map(([field, column]) => [column, v[field]]);
  const pick = (columns) =>
    filled(Object.fromEntries(Object.keys(columns).map((field) => [field, v[field]])));
  const module = { tin: v.tin, mft: v.mft, taxPeriod: v.taxPeriod };
  const plan = /^\d{3}$/.test(v.planNumber) ? { planNumber: v.planNumber } : {};
  const tc150Posted = !v.pushCode || ["010", "019", "049", "121"].includes(v.pushCode);
  const stored = definer === "D" && v.aims !== null
    ? { kind: "424", createdOn: TODAY, ...v.aims }
    : v.aims;
  const { mft, ...entry } = pick(layout.entry);
  return {
    ...v,
    scenario: {
      masterFile: [
        ...merged(module, v.master === null ? null : { ...plan, tc150Posted, ...v.master }),
        ...v.masterFile ?? [],
      ],
      aims: [...stored ? merged(module, { ...plan, ...stored }) : [], ...v.otherAims ?? []],
    },
    screen: [line([1, `AM424${definer}`], ...place(layout.header)), line(...place(layout.entry))],
    messageLine: 24,
    json: !/^\d/.test(v.claimAmount) &&
      ["am424", { definer, mft, ...pick(layout.header), entries: definer === "Z" ? [] : [entry] }],
  };
}
