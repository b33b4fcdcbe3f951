/** A workbook is a ZIP archive of XML parts. This reads a part in bounded memory, and checks it. */
import { Buffer } from "node:buffer";
import { crc32, createInflateRaw } from "node:zlib";
import { Parser } from "saxen";
import yauzl from "yauzl";
import { CHUNK_BYTES, MIB, Pacer, StoreError } from "../../../store/mod.ts";
import { invalid } from "../../base/format.ts";
import { MAX_EXPANDED_BYTES, MAX_PARTS, MAX_WORKBOOK_BYTES } from "./limits.ts";

/** The start of an .xls file, and of any workbook that has a password. */
const COMPOUND_FILE = "d0cf11e0a1b11ae1";
/** The method of a part that is not packed. */
const STORED = 0;
/** The parser holds an unfinished tag or text, and the name of each open element. */
const MAX_TOKEN_BYTES = MIB;
const MAX_NAME_LENGTH = 256;
const MAX_DEPTH = 64;

/** Names come without their namespace prefixes. */
export interface XmlHandlers {
  open(name: string, attributes: () => Record<string, string | undefined>): void;
  text?(text: string): void;
  close?(name: string): void;
}

/** The library has no types of its own. */
interface XmlParser {
  on(
    event: string,
    listener: (text: string, attributes: () => Record<string, string>) => void,
  ): void;
  write(xml: string): XmlParser;
  end(): void;
}

export function damaged(reason: string): StoreError {
  return invalid(`The input is not a whole xlsx workbook: ${reason}.`);
}

export class Archive {
  /** How much has been unpacked, counting a part each time that it is read. */
  #expandedBytes = 0;

  /** `parts` has them by their paths in lower case. */
  private constructor(
    readonly bytes: Buffer,
    readonly zip: yauzl.ZipFile,
    readonly parts: Map<string, yauzl.Entry>,
  ) {}

  static async open(chunks: AsyncIterable<Uint8Array>): Promise<Archive> {
    const bytes = await gather(chunks);
    if (bytes.toString("hex", 0, 8) === COMPOUND_FILE) {
      throw invalid(
        "This is an .xls workbook, or one with a password. Save it as .xlsx, with none.",
      );
    }
    if (bytes.toString("latin1", 0, 2) !== "PK") {
      throw damaged("it is no ZIP archive. For a text file, use format=csv");
    }
    const archive = await new Promise<Archive>((resolve, reject) =>
      yauzl.fromBuffer(bytes, { lazyEntries: true }, (error, zip) => {
        if (error) return reject(error);
        if (zip.entryCount > MAX_PARTS) return reject(new Error(`it has over ${MAX_PARTS} parts`));
        const parts = new Map<string, yauzl.Entry>();
        zip.on("error", reject).on("end", () => resolve(new Archive(bytes, zip, parts)));
        zip.on("entry", (entry: yauzl.Entry) => {
          parts.set(entry.fileName.toLowerCase(), entry);
          zip.readEntry();
        }).readEntry();
      })
    ).catch((error) => Promise.reject(explained(error)));
    // Each part is held to its stated size as it is unpacked.
    checkExpansion(archive.parts.values().reduce((sum, part) => sum + part.uncompressedSize, 0));
    return archive;
  }

  /** Hands a part's XML to the handlers, and stops after each piece of it. */
  async *parse(path: string, handlers: XmlHandlers, maxBytes = Infinity): AsyncGenerator<void> {
    const part = this.parts.get(path.toLowerCase());
    if (!part) throw damaged(`it has no part ${path.slice(0, 100)}`);
    if (part.uncompressedSize > maxBytes) {
      throw invalid(
        `The workbook's part ${part.fileName} expands to ${part.uncompressedSize} bytes, and the limit is ${maxBytes}. Save the sheet as CSV.`,
      );
    }
    let tokenBytes = 0;
    const parser = parserFor(handlers, () => tokenBytes = 0);
    const decoder = new TextDecoder("utf-8", { fatal: true });
    let [sizeBytes, checksum] = [0, 0];
    const pacer = new Pacer();
    try {
      for await (const piece of this.#unpack(part)) {
        if ((sizeBytes += piece.length) > part.uncompressedSize) {
          throw damaged(`${part.fileName} expands past the size that it states`);
        }
        checkExpansion(this.#expandedBytes += piece.length);
        if ((tokenBytes += piece.length) > MAX_TOKEN_BYTES) {
          throw damaged(`a tag or a text has over ${MAX_TOKEN_BYTES} bytes`);
        }
        checksum = crc32(piece, checksum);
        parser.write(decoder.decode(piece, { stream: true }));
        yield;
        // A part may go on for long without a row, and so without a pause of the import's own.
        if (pacer.due) await pacer.pause();
      }
      if (checksum !== part.crc32) throw damaged(`${part.fileName} has a wrong checksum`);
      parser.write(decoder.decode()).end();
    } catch (error) {
      throw explained(error);
    }
  }

  /** The library's own streams report some damage where nothing can catch it, and end the process. */
  async *#unpack(part: yauzl.Entry): AsyncGenerator<Uint8Array> {
    if (!part.canDecodeFileData()) throw damaged("it has a password, or is packed in a rare way");
    const { fileDataStart } = await this.zip.readLocalFileHeaderPromise(part, { minimal: true });
    const packed = this.bytes.subarray(fileDataStart, fileDataStart + part.compressedSize);
    if (part.compressionMethod !== STORED) return yield* createInflateRaw().end(packed);
    for (let at = 0; at < packed.length; at += CHUNK_BYTES) {
      yield packed.subarray(at, at + CHUNK_BYTES);
    }
  }
}

async function gather(chunks: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const held: Uint8Array[] = [];
  let sizeBytes = 0;
  for await (const chunk of chunks) {
    if ((sizeBytes += chunk.length) > MAX_WORKBOOK_BYTES) {
      throw invalid(
        `The workbook is over the limit of ${MAX_WORKBOOK_BYTES} bytes. Save it as CSV.`,
      );
    }
    held.push(chunk);
  }
  return Buffer.concat(held);
}

function checkExpansion(sizeBytes: number): void {
  if (sizeBytes <= MAX_EXPANDED_BYTES) return;
  throw invalid(
    `The workbook expands past the limit of ${MAX_EXPANDED_BYTES} bytes. Save it as CSV.`,
  );
}

/** The libraries tell of bad input by plain errors. */
function explained(error: unknown): StoreError {
  return error instanceof StoreError ? error : damaged((error as Error).message.slice(0, 200));
}

/** The parser reads no DTD, so only XML's own five entities have a meaning. */
function parserFor(handlers: XmlHandlers, onToken: () => void): XmlParser {
  const parser = new Parser() as unknown as XmlParser;
  let depth = 0;
  parser.on("openTag", (name: string, attributes: () => Record<string, string>) => {
    onToken();
    if (++depth > MAX_DEPTH || name.length > MAX_NAME_LENGTH) {
      throw damaged("its XML is nested too deeply, or has too long a name");
    }
    handlers.open(localName(name), attributes);
  });
  parser.on("closeTag", (name: string) => {
    onToken();
    depth--;
    handlers.close?.(localName(name));
  });
  parser.on("text", (text: string) => handlers.text?.(unescapeXml(text)));
  parser.on("cdata", (text: string) => handlers.text?.(text));
  return parser;
}

const localName = (name: string): string => name.slice(name.indexOf(":") + 1);

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** The parser's own function for this cuts characters beyond U+FFFF. */
export function unescapeXml(text: string): string {
  return text.replace(
    /\r\n?|&(?:(amp|lt|gt|quot|apos)|#(\d+|x[\da-fA-F]+));/g,
    (_, name?: string, code?: string) =>
      name ? ENTITIES[name]! : code ? String.fromCodePoint(Number(`0${code}`)) : "\n",
  );
}
