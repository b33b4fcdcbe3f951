/** One JSON array of the records that ndjson has one to a line. It is read an element at a time. */
import { Buffer } from "node:buffer";
import { Literal } from "../../layout/mod.ts";
import { RecordView } from "../../store/mod.ts";
import { type Format, invalid } from "../base/format.ts";
import { type Print, printed } from "../base/printing.ts";
import { readJsonLines } from "./json-records.ts";
import { asUtf8 } from "./text-lines.ts";

const [LF, CR, SPACE, QUOTE, BACKSLASH] = Buffer.from('\n\r "\\');
/** White space, commas, and the bytes of a byte-order mark. */
const BETWEEN_RECORDS = Buffer.from(" \t\r\n,\ufeff");
const BEFORE_FIRST = new Literal("\n");
const BEFORE_NEXT = new Literal(",\n");

export const json: Format = {
  mediaType: "application/json",
  extension: "json",

  read: (chunks, options) => readJsonLines("Record", oneToALine(asUtf8(chunks)), options),

  writer(definition, { encoding }) {
    const view = new RecordView(definition, encoding);
    let before = BEFORE_FIRST;
    const print: Print = (record, out) => {
      out.addLiteral(before);
      before = BEFORE_NEXT;
      view.print(record, out);
    };
    return { pack: (batches) => printed(batches, { head: "[", print, tail: "\n]\n" }) };
  },
};

/** Puts each object on a line of its own. They may be in an array, or just follow each other. */
async function* oneToALine(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let array: "absent" | "open" | "closed" = "absent";
  let [count, depth, inString, escaped] = [0, 0, false, false];
  for await (const chunk of chunks) {
    const out = new Uint8Array(2 * chunk.length);
    let length = 0;
    for (const byte of chunk) {
      const character = String.fromCharCode(byte);
      if (inString) {
        inString = escaped || byte !== QUOTE;
        escaped = !escaped && byte === BACKSLASH;
        out[length++] = byte;
      } else if (depth > 0 || (character === "{" && array !== "closed")) {
        inString = byte === QUOTE;
        if (character === "{") depth++;
        if (character === "}") depth--;
        out[length++] = byte === LF || byte === CR ? SPACE! : byte;
        if (depth === 0) [out[length++], count] = [LF!, count + 1];
      } else if (character === "[" && array === "absent" && count === 0) array = "open";
      else if (character === "]" && array === "open") array = "closed";
      else if (!BETWEEN_RECORDS.includes(byte)) {
        throw invalid(`Record ${count + 1} is not a JSON object in the file's one array.`);
      }
    }
    yield out.subarray(0, length);
  }
  if (depth > 0 || array === "open") {
    throw invalid(`The JSON is cut short after record ${count}: its closing brackets are missing.`);
  }
}
