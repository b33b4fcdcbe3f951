/** Refuses lines that would be stored with their binary fields changed or their columns shifted. */
import { Buffer } from "node:buffer";
import { type CodePage, codePage, type Span } from "../../layout/mod.ts";
import type { Definition } from "../../store/mod.ts";
import { invalid } from "../base/format.ts";
import type { Warn } from "../base/warning.ts";
import { Judge } from "../checks/judge.ts";
import { isWellPacked } from "../checks/signs.ts";
import type { Line } from "./text-lines.ts";

const NOT_ASCII = /\P{ASCII}/u;
const BINARY_ADVICE =
  "Text cannot carry such fields. They need format=fixed, with a terminator if line ends follow " +
  "the records, and the codePage that the input is in.";
const FORCE = "To take the lines as they are, add force=true.";

type BinarySpan = Span & { isShared: boolean };

export class LineGuard {
  readonly #judge: Judge;
  readonly #page: CodePage;
  /** Absent if they must be found anew in each record. */
  readonly #binarySpans: BinarySpan[] | undefined;
  /** The first binary field that translation changed, and whether any line shows that to be meant. */
  #translated: string | undefined;
  #isTranslatedText = false;
  /** Lines of UTF-8 that line up only if they are counted as we do not, and as we do. */
  #shifted: number[] = [];
  #aligned = 0;
  #compared = 0;

  /** The definition must have a copybook. */
  constructor(readonly definition: Definition, readonly warn: Warn) {
    const judge = this.#judge = new Judge(definition);
    this.#page = codePage(definition.codePage);
    const varies = judge.layout.isTyped || judge.hasCounters;
    this.#binarySpans = !judge.has("packed", "binary", "float")
      ? []
      : varies
      ? undefined
      : this.#findBinarySpans(new Uint8Array(judge.layout.maxLength));
  }

  /** `encoded` is the line in the file's code page, before it is padded. */
  check(line: Line, encoded: Uint8Array): void {
    const spans = this.#binarySpans ?? this.#findBinarySpans(encoded);
    for (const span of spans) this.#checkBinary(line, encoded, span);
    if (spans.length > 0) return;
    if (NOT_ASCII.test(line.text)) this.#checkColumns(line, encoded);
    if (encoded.length < this.#judge.layout.maxLength && line.text.includes("\t")) {
      this.warn({
        code: "tabs",
        detail: `Line ${line.number} is short and has a tab, which is stored as one byte. If it ` +
          "stands for blanks, the columns behind it have shifted, so expand the tabs first. If " +
          "tabs separate the values, use format=csv.",
      });
    }
  }

  /** Some doubts are settled only by the whole input. */
  finish(): void {
    if (this.#translated && !this.#isTranslatedText) {
      throw invalid(`${this.#translated} ${BINARY_ADVICE} ${FORCE}`);
    }
    if (this.#shifted.length > this.#aligned) {
      throw invalid(`Line ${this.#shifted[0]}: ${this.#shiftMessage(codePage("utf8"))}`);
    }
  }

  #findBinarySpans(data: Uint8Array): BinarySpan[] {
    const { layout } = this.#judge;
    const { fields } = layout.decode(data);
    return layout.spansIn(data).filter(({ type }) => ["packed", "binary", "float"].includes(type))
      .map((span) => ({ ...span, isShared: this.#judge.isShared(span, fields) }));
  }

  #checkBinary(line: Line, encoded: Uint8Array, span: BinarySpan): void {
    const { field, type, offset, length, isShared } = span;
    const stored = encoded.subarray(offset, offset + length);
    const isSame = line.page === this.#page || Buffer.compare(line.bytes, encoded) === 0;
    if (isSame && stored.length === length) return;
    // A record of another kind has text in a shared field, and a blank packed field is null.
    const text = isSame
      ? this.#page.decode(stored) ?? "\0"
      : line.text.slice(offset, offset + length);
    if ((isShared && !/\p{Control}/u.test(text)) || (type === "packed" && /^ *$/.test(text))) {
      return;
    }
    if (stored.length < length) {
      throw invalid(
        `It ends before its ${type} field ${field} does, so one of that field's bytes may have ` +
          `been taken for a line end. ${BINARY_ADVICE} ${FORCE}`,
      );
    }

    const sent = line.page.encode(text);
    if (Buffer.compare(sent, stored) === 0) return;
    const changed = `Its ${type} field ${field} would be translated from ${line.page.name} to ` +
      `${this.#page.name} like text, which changes its value.`;
    const isSpoiled = type === "packed" && isWellPacked(sent) && !isWellPacked(stored);
    const hadFullLength = line.bytes.length === this.definition.recordLength &&
      encoded.length !== line.bytes.length;
    if (isSpoiled || hadFullLength) throw invalid(`${changed} ${BINARY_ADVICE} ${FORCE}`);
    // Our own export, or a file that went through a text transfer, is mended by the translation.
    this.#isTranslatedText ||= sent.length > length ||
      (type === "packed" && !isWellPacked(sent) && isWellPacked(stored));
    this.#translated ??= `Line ${line.number}: ${changed}`;
  }

  #checkColumns(line: Line, encoded: Uint8Array): void {
    if (line.page.name === "utf8") return this.#vote(line, encoded);
    if (encoded.length === line.bytes.length) return;
    // A longer form of a character is harmless only in the last field that has a value.
    const first = line.text.search(NOT_ASCII);
    const end = encoded.findLastIndex((byte) => byte !== this.#page.blank) + 1;
    const { layout } = this.#judge;
    const bounds = [...layout.spansIn(encoded).map(({ offset }) => offset), layout.maxLength];
    if (bounds.some((bound) => bound > first && bound < end)) {
      throw invalid(this.#shiftMessage(line.page));
    }
  }

  /** UTF-8 may have been padded by characters or by bytes, and only its fields can tell which. */
  #vote({ text, number }: Line, encoded: Uint8Array): void {
    const characters = [...text.normalize()];
    const storedByBytes = this.#page.name === "utf8";
    if (!storedByBytes && encoded.length !== characters.length) return;
    if (this.#compared++ >= this.#judge.sampleSize) return;
    const misfits = (widthOf: (character: string) => number): number =>
      this.#misfitsIn(characters.map((c) => c < "\x80" ? c : "x".repeat(widthOf(c))).join(""));
    const byCharacters = misfits(() => 1);
    const byBytes = misfits((character) => Buffer.byteLength(character));
    const [ours, theirs] = storedByBytes ? [byBytes, byCharacters] : [byCharacters, byBytes];
    if (ours < theirs) this.#aligned++;
    if (ours <= theirs) return;
    if (encoded.length > this.definition.maxDataLength && storedByBytes) {
      const over = encoded.subarray(this.definition.maxDataLength);
      if (over.some((byte) => byte !== this.#page.blank)) {
        throw invalid(this.#shiftMessage(this.#page));
      }
    }
    this.#shifted.push(number);
  }

  /** Counts invalid numbers, text that starts late or has a stray end, and bytes that are over. */
  #misfitsIn(text: string): number {
    const { maxLength } = this.#judge.layout;
    const data = this.#page.encode(text.replace(/[^A-Za-z0-9 +.,{}-]/g, "x").padEnd(maxLength));
    const ragged = this.#judge.values(data).filter(({ type, value, length }) =>
      type === "text" && (/^ +\S/.test(String(value)) ||
        (String(value).length === length && / {2}\S{1,3}$/.test(String(value))))
    );
    return this.#judge.faults(data).length + ragged.length +
      Number(text.trimEnd().length > Math.max(maxLength, this.definition.maxDataLength));
  }

  #shiftMessage(source: CodePage): string {
    const { name } = this.#page;
    const fitting = source.name !== "utf8" ? source.name : name === "utf8" ? "cp1252" : "utf8";
    const counted = fitting === "utf8" ? "bytes of UTF-8" : "characters";
    const like = fitting === "cp1252" ? ", or another single-byte page that has its letters" : "";
    return `Its columns are counted in ${counted}, and its accents have other lengths in ${name}, ` +
      `so the fields behind them would shift. Define the file with codePage=${fitting}${like}. ${FORCE}`;
  }
}
