/** Watches an input's records go by, at little cost for each, and then says what looks wrong. */
import { codePage, type InvalidField } from "../../layout/mod.ts";
import { layoutOf } from "../../store/mod.ts";
import type { Warning } from "../base/warning.ts";
import { isFramingName } from "../binary/framings.ts";
import { commaPicture, unreadAdvice } from "./definition.ts";
import { otherDialect } from "./dialects.ts";
import { Judge, type Verdict } from "./judge.ts";
import { asCounted, otherLength, otherOccurs } from "./lengths.ts";
import { otherFraming, textAdvice, wrongCodePage } from "./look-alikes.ts";
import { skipAdvice } from "./remedy.ts";
import { decimalCommas, textTransfer } from "./signs.ts";
import { isGood, type Reading, redefined, TOLERATED } from "./trial.ts";

/** Of an input with no copybook, this many records are kept for their lengths. */
const KEPT_RECORDS = 200;

export class Tally {
  count = 0;
  invalid = 0;
  readonly #judge: Judge | undefined;
  /** Whether the records came as bytes. If they came as values, we laid them out ourselves. */
  readonly #isRaw: boolean;
  #last: Uint8Array | undefined;
  /** Only the first invalid records are judged, and the others are taken to be like them. */
  #judged = 0;
  #faulty = 0;
  #firstFault: (InvalidField & { place: number }) | undefined;
  #firstUnread: { place: number; data: Uint8Array } | undefined;

  constructor(readonly reading: Reading, readonly unit: string) {
    this.#judge = layoutOf(reading.definition) && new Judge(reading.definition);
    this.#isRaw = isFramingName(reading.format) || reading.format === "lines";
  }

  add(data: Uint8Array, place: number): void {
    const judge = this.#judge;
    const isKept = this.count++ < (judge?.sampleSize ?? KEPT_RECORDS);
    if (isKept) this.reading.records.push(data);
    if (!judge) return;
    this.#last = data;
    const mayHaveUnread = isKept || judge.hasDataFrom(judge.layout.maxLength, data);
    if (mayHaveUnread && !this.#firstUnread && judge.unreadFrom(data) !== undefined) {
      this.#firstUnread = { place, data };
    }
    if (!judge.layout.hasInvalid(data)) return;
    if (++this.invalid > judge.sampleSize) return;
    const [fault] = judge.faults(data);
    this.#judged++;
    if (!fault) return;
    this.#faulty++;
    this.#firstFault ??= { ...fault, place };
  }

  /** A wrong framing, length or dialect spoils every value, so such a cause is given alone. */
  warnings(): Warning[] {
    const { reading } = this;
    if (!this.#isRaw || this.count === 0) return [];
    const judge = this.#judge;
    const verdict = judge?.verdict(reading.records);
    const cause = this.#otherFormat() ?? (judge && this.#otherLayout(judge, verdict!));
    if (!judge) return [cause ?? this.#otherPage()].filter((warning) => warning !== undefined);
    const comma = commaPicture(reading.definition);
    if (cause) return comma ? [cause, comma] : [cause];

    const values = reading.records.flatMap((data) => judge.values(data));
    const specific = this.#otherPage() ?? textTransfer(judge, values) ?? comma ??
      decimalCommas(judge, values);
    return [
      specific,
      this.#edges(judge, verdict!) ?? (specific ? undefined : this.#mostInvalid(judge)),
      this.#unread(judge),
    ].filter((warning) => warning !== undefined);
  }

  #otherFormat(): Warning | undefined {
    const { reading } = this;
    const { format, options } = reading;
    if (options.force || options.terminator) return undefined;
    const detail = otherFraming(reading, false) ??
      (format === "fixed" ? textAdvice(reading) : undefined);
    return detail ? { code: "other-format", detail } : undefined;
  }

  #otherPage(): Warning | undefined {
    const { format, options, records } = this.reading;
    const detail = format !== "lines" && !options.force && wrongCodePage(this.reading, records);
    return detail ? { code: "code-page", detail } : undefined;
  }

  #otherLayout(judge: Judge, verdict: Verdict): Warning | undefined {
    const { reading } = this;
    // The verdict leaves out the first and last records, which in a short input may be all the trouble.
    const isTroubled = !isGood(verdict) || this.#firstUnread;
    const misplaced = isTroubled &&
      ((reading.format === "fixed" && asCounted(reading, judge)) || otherOccurs(reading, judge));
    const found = misplaced || otherDialect(reading, judge, verdict);
    if (found || verdict.faulty <= TOLERATED) return found;

    const length = otherLength(reading, judge);
    if (length) return { code: "record-length", detail: `${this.#describeInvalid()} ${length}` };
    const page = codePage(reading.definition.codePage).ebcdic ? "latin1" : "cp037";
    const other = reading.format !== "lines" && redefined(reading.definition, { codePage: page });
    if (!other || !judge.has("zoned", "edited")) return undefined;
    if (verdict.faulty < 0.5 || !isGood(new Judge(other).verdict(reading.records))) {
      return undefined;
    }
    const advice =
      `They are valid in another code page. Define the file with codePage=${page} or the like.`;
    return { code: "code-page", detail: `${this.#describeInvalid()} ${advice}` };
  }

  /** Finds a first or last record that is invalid among valid ones. */
  #edges(judge: Judge, verdict: Verdict): Warning | undefined {
    const isFaulty = (data: Uint8Array): boolean => judge.faults(data).length > 0;
    const { records, totalBytes } = this.reading;
    const isFirst = isFaulty(records[0]!);
    const isLast = totalBytes !== undefined && isFaulty(this.#last!);
    const edges = Number(isFirst) + Number(isLast);
    const others = this.#faultyCount - edges;
    if (edges === 0 || this.count <= Math.max(2, edges) || others > TOLERATED * this.count) {
      return undefined;
    }
    if (this.count > 3 && verdict.faulty > TOLERATED) return undefined;
    const which = [isFirst && "first", isLast && "last"].filter(Boolean).join(" and the ");
    const detail = `The ${which} record ${edges > 1 ? "are" : "is"} invalid, unlike the rest. ` +
      skipAdvice(this.reading, isFirst, isLast);
    return { code: "header-or-trailer", detail };
  }

  #mostInvalid(judge: Judge): Warning | undefined {
    const { definition, records } = this.reading;
    if (this.invalid < this.count / 2) return undefined;
    const types = definition.recordTypes ? undefined : judge.layout.suggestRecordTypes(records);
    if (types) {
      const detail = `${this.invalid} of ${this.count} records have invalid fields, because ` +
        `each is shown in every view, though ${types[0]!.field} seems to tell its type. ` +
        `Define the file with recordTypes: ${JSON.stringify(types)}.`;
      return { code: "record-types", detail };
    }
    if (this.#faultyCount < this.count / 2) return undefined;
    const { place, hex } = this.#firstFault!;
    const cause = /^((40)+(f\d)+|(20)+(3\d)+)$/.test(hex)
      ? "The number is padded with blanks. In the copybook, give it a picture such as Z(8)9, which allows those."
      : place > 2 && this.reading.format === "fixed"
      ? "Bytes seem to have been lost or added near there, as in a transfer as text. Move the file again as binary."
      : "Check that the copybook is the one for these records, that the file was moved as binary, and its codePage and dialect.";
    return { code: "most-invalid", detail: `${this.#describeInvalid()} ${cause}` };
  }

  #unread(judge: Judge): Warning | undefined {
    if (!this.#firstUnread) return undefined;
    const { place, data } = this.#firstUnread;
    const { maxLength } = judge.layout;
    const from = judge.unreadFrom(data)!;
    const isBeyond = judge.unreadFrom(data.subarray(0, maxLength)) === undefined;
    const advice = isBeyond
      ? unreadAdvice(this.reading.definition.maxDataLength - maxLength)
      : "They are kept, but not shown. They may be left over from a fuller table or a longer " +
        "type of record. Otherwise check the copybook, and the record's counter or type.";
    const detail =
      `${this.unit} ${place} has data after byte ${from} that no field reads. ${advice}`;
    return { code: "unread-bytes", detail };
  }

  get #faultyCount(): number {
    return this.#judged && Math.round(this.invalid * this.#faulty / this.#judged);
  }

  #describeInvalid(): string {
    const counted = `${this.invalid} of ${this.count} records have an invalid field.`;
    if (!this.#firstFault) return counted;
    const { place, field, hex, reason } = this.#firstFault;
    const bytes = hex && ` (${hex.slice(0, 40)})`;
    return `${counted} The first is ${field}${bytes} in ${this.unit.toLowerCase()} ${place}: ${reason}.`;
  }
}
