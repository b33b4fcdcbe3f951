/** TSCHG changes a partnership, an investor and its linkage, or one item of many investors. */
import { type Command, refuse, type Verdict } from "../commands/command.ts";
import { type Message, notice } from "../commands/messages.ts";
import { overflowFault } from "../commands/overflow.ts";
import { type Fault, firstFault } from "../commands/rules.ts";
import { ERROR_MARK } from "../commands/screen.ts";
import type { Terminal } from "../storage/terminal.ts";
import { keyOf, type Module } from "../values/module.ts";
import type { Change, Entry, TschgInput } from "./change.ts";
import { tschgFailure } from "./failures.ts";
import { LINKAGES, PARTNERS, PARTNERSHIPS } from "./files.ts";
import { ITEMS } from "./items.ts";
import { CONTROL_RULES, KEY_CASE_RULES, moduleFault, RELATED_RULES } from "./modules.ts";
import {
  needsVerifying,
  ONE_YEAR_ITEM,
  reopenOnAims,
  VERIFY,
  warningsOf,
} from "./one-year-date.ts";
import * as rules from "./tschg-rules.ts";

type Copies = Pick<Change, "partnership" | "partner" | "linkage">;

/** An investor that the screen changes. Only those of type M have an index. */
interface Target {
  module: Module;
  path: string;
  index?: number;
}

const ONE_YEAR_FIELD = `items.${ONE_YEAR_ITEM}`;
const NO_MODULE: Module = { tin: "", mft: "", taxPeriod: "" };

export function tschg(input: TschgInput): Command {
  return {
    name: `TSCHG${input.definer}`,
    // DR comes back as BY, which must still be the same request.
    input: { ...input, investors: input.investors.filter((each) => !rules.isLeftOut(each)) },
    run: (terminal, verified) => new Tschg(input, terminal).run(verified),
    failure: (point, status) => ({ ok: false, messages: [tschgFailure(point, status)] }),
  };
}

/**
 * One run of TSCHG. It works on copies of the records, and writes them only if no rule is broken.
 */
class Tschg {
  readonly #entries: Entry[];
  readonly #targets: Target[];
  readonly #copies: Copies[] = [];
  readonly #warnings = new Set<Message>();

  constructor(readonly input: TschgInput, readonly terminal: Terminal) {
    const items = input.items.filter(({ separator }) => separator !== rules.STAR);
    this.#entries = items.map((item, index) => ({ ...item, input, items, index, terminal }));
    this.#targets = input.type === "I"
      ? [{ module: input.partner ?? NO_MODULE, path: "partner" }]
      : input.investors.flatMap((module, index) =>
        rules.isLeftOut(module) ? [] : [{ module, path: `investors.${index}`, index }]
      );
  }

  run(verified: boolean): Verdict {
    const { input, terminal } = this;
    if (input.definer === "Z") {
      terminal.zeroCounter("tschg");
      return { ok: true, messages: [notice(rules.COUNTER_ZEROED)] };
    }
    const refusal = this.#checkModules() ?? this.#checkItems() ?? this.#change();
    if (refusal) return refusal;

    const oneYearDate = this.#entries.find(({ number }) => number === ONE_YEAR_ITEM);
    if (oneYearDate && !verified && needsVerifying(oneYearDate, terminal.today)) {
      return {
        ok: false,
        messages: [notice(VERIFY)],
        field: ONE_YEAR_FIELD,
        toVerify: true,
      };
    }
    this.#write();
    if (oneYearDate) {
      for (const { linkage } of this.#copies) {
        reopenOnAims(terminal.files, linkage);
      }
    }
    const completed = notice(rules.COMPLETED, { nnnn: terminal.addUpdates("tschg", 1) });
    const warnings = [...this.#warnings].map((each) => ({
      ...notice(each),
      field: ONE_YEAR_FIELD,
    }));
    return { ok: true, messages: [completed, ...warnings] };
  }

  #checkModules(): Verdict | undefined {
    const { input, input: { partnership, keyCase }, terminal: { tables } } = this;
    const fault = firstFault(rules.DEFINER_RULES, input) ??
      moduleFault(CONTROL_RULES, partnership, "partnership", tables) ??
      firstFault(rules.TYPE_RULES, input) ??
      overflowFault(input.overflow, input.type === "M" ? "investors" : "items") ??
      (typeof keyCase === "object"
        ? moduleFault(KEY_CASE_RULES, keyCase, "keyCase", tables)
        : undefined);
    if (fault) return refuse(fault);

    const marked = input.investors.findIndex(({ mark }) => mark === ERROR_MARK);
    if (marked >= 0) {
      return {
        ...refuse({ notice: notice(rules.STILL_MARKED), field: `investors.${marked}` }),
        entry: marked,
      };
    }
    for (const target of this.#targets) {
      const fault = firstFault(RELATED_RULES, { ...target.module, tables }) ??
        firstFault(rules.PAIR_RULES, { partnership, partner: target.module });
      if (fault) return this.#refuseInvestor(fault, target);
    }
    return undefined;
  }

  #checkItems(): Verdict | undefined {
    const fault = firstFault(rules.ITEM_LIST_RULES, this.input);
    if (fault) return refuse(fault);
    for (const entry of this.#entries) {
      const fault = firstFault(rules.ANY_ITEM_RULES, entry) ??
        firstFault(ITEMS[entry.number]!.valueRules ?? [], entry);
      if (fault) return this.#refuseItem(fault, entry);
    }
    return undefined;
  }

  #change(): Verdict | undefined {
    const { input, input: { keyCase }, terminal: { files } } = this;
    const partnership = files.find(PARTNERSHIPS, keyOf(input.partnership))!;
    const fault = firstFault(rules.STORED_CONTROL_RULES, partnership) ??
      (typeof keyCase === "object"
        ? firstFault(rules.STORED_KEY_CASE_RULES, files.find(PARTNERSHIPS, keyOf(keyCase)))
        : undefined);
    if (fault) return refuse(fault);
    if (input.type === "P") {
      return this.#applyItems({
        partnership,
        partner: PARTNERS.create({}),
        linkage: LINKAGES.create({}),
      });
    }

    for (const target of this.#targets) {
      const key = keyOf(target.module);
      // An investor that is listed twice is changed once.
      if (this.#copies.some(({ partner }) => partner.module === key)) continue;
      const partner = files.find(PARTNERS, key)!;
      const linkage = files.find(LINKAGES, key + partnership.module)!;
      const fault = firstFault(rules.STORED_INVESTOR_RULES, { partner, linkage });
      if (fault) return this.#refuseInvestor(fault, target);
      const refusal = this.#applyItems({ partnership, partner, linkage });
      if (refusal) return { ...refusal, entry: target.index };
    }
    return undefined;
  }

  /** Applies the items to one set of records, in the order in which they were typed. */
  #applyItems(copies: Copies): Verdict | undefined {
    this.#copies.push(copies);
    const changes = this.#entries.map((entry): Change => ({ ...entry, ...copies }));
    for (const change of changes) {
      const kind = ITEMS[change.number]!;
      const fault = firstFault(kind.storedRules ?? [], change);
      if (fault) return this.#refuseItem(fault, change);
      if (change.number === ONE_YEAR_ITEM) {
        for (const warning of warningsOf(change)) this.#warnings.add(warning);
      }
      kind.apply(change);
    }
    for (const change of changes) {
      const fault = firstFault(rules.OUTCOME_RULES, change);
      if (fault) return this.#refuseItem(fault, change);
    }
    return undefined;
  }

  #write(): void {
    const { files } = this.terminal;
    for (const { partnership, partner, linkage } of this.#copies) {
      if (this.input.type === "P") files.update(PARTNERSHIPS, partnership);
      else {
        files.update(PARTNERS, partner);
        files.update(LINKAGES, linkage);
      }
    }
  }

  #refuseItem(fault: Fault, { number, items, index }: Entry): Verdict {
    const item = this.input.items.indexOf(items[index]!);
    return { ...refuse({ ...fault, field: `items.${number}` }), item };
  }

  /**
   * Refuses one investor. On type M the screen's one item gets a star, as well as the investor's
   * mark.
   */
  #refuseInvestor(fault: Fault, { path, index }: Target): Verdict {
    const first = this.#entries[0];
    return {
      ...refuse({ ...fault, field: `${path}.${fault.field}` }),
      entry: index,
      item: index !== undefined && first ? this.input.items.indexOf(first.items[0]!) : undefined,
    };
  }
}
