/** Plays the library's part on a link, so that COBOL's rules can be tested without a compiler. */
import { Buffer } from "node:buffer";
import { afterEach } from "vitest";
import { Link } from "../../src/cobol/mod.ts";
import { Access, OpenMode, Relation } from "../../src/cobol/wire/libcob.ts";
import { ReplyKind, RequestFlag, Verb } from "../../src/cobol/wire/protocol.ts";
import { ADMIN } from "../../src/store/mod.ts";

const bytesOf = (record) => typeof record === "string" ? Buffer.from(record, "latin1") : record;

export function encodeRequest(request) {
  const { verb, flags = 0, file = 1, options = 0, used = 0, length, number = 0 } = request;
  const { keyAt = 0, keySize = 0, payload = Buffer.alloc(0) } = request;
  const header = Buffer.alloc(40);
  [payload.length, 0, file, options, used, length ?? 0, keyAt, keySize]
    .forEach((value, i) => header.writeInt32LE(value, 4 * i));
  header.writeUInt16LE(verb, 4);
  header.writeUInt16LE(flags | (length === undefined ? 0 : RequestFlag.varying), 6);
  header.writeDoubleLE(number, 32);
  return Buffer.concat([header, payload]);
}

/** A key is `{parts: [[offset, length], ...], duplicates, suppress}`. With no keys it is relative. */
export function encodeSelect(select) {
  const { name, keys, max, min = max, access = "dynamic", lockMode = 0, digits = 4 } = select;
  const numbers = [
    ...[keys.length > 0 ? 3 : 2, Access[access], lockMode, select.optional ?? 0, min, max],
    ...[select.ebcdicSigns ?? 0, digits, 0, keys.length],
    ...keys.flatMap(({ parts, duplicates = 0, suppress = -1 }) => [
      ...[duplicates, suppress, parts.length],
      ...parts.flat(),
    ]),
  ];
  return Buffer.concat([
    Buffer.from(Int32Array.from(numbers).buffer),
    Buffer.from(`PROG\0F\0${name}`),
  ]);
}

function decodeReply(message) {
  const bytes = Buffer.from(message);
  const end = 16 + bytes.readUInt32LE(12);
  const outcomes = [];
  for (let at = end; at < bytes.length;) {
    const [status, length, number] = [0, 4, 8].map((field) => bytes.readInt32LE(at + field));
    at += 12 + Math.max(length, 0);
    const record = length < 0 ? undefined : bytes.toString("latin1", at - length, at);
    outcomes.push({ status, record, number });
  }
  const [kind, mode, flags] = bytes;
  const cause = bytes.toString("utf8", 16, end);
  return {
    kind,
    mode,
    flags,
    credit: bytes.readUInt32LE(8),
    cause,
    ...outcomes[0],
    ahead: outcomes.slice(1),
  };
}

const links = [];
afterEach(() => links.splice(0).forEach((link) => link.hangUp()));

export class Program {
  recalls = 0;
  unsentBytes = 0;
  #files = 0;
  #waiting = [];
  #farewell = Promise.withResolvers();
  /** Resolves to the reason, when the server ends the link. */
  farewell = this.#farewell.promise;

  constructor(store, user = ADMIN) {
    this.link = new Link(store, user, {
      send: (message) => {
        const reply = decodeReply(message);
        if (reply.kind === ReplyKind.answer) this.#waiting.shift()?.(reply);
        if (reply.kind === ReplyKind.recall) this.recalls++;
        if (reply.kind === ReplyKind.farewell) this.#farewell.resolve(reply.cause);
      },
      unsentBytes: () => this.unsentBytes,
      close() {},
    });
    links.push(this.link);
  }

  /** A link that has ended gives status 30, as it does in the library. */
  ask(request) {
    const answered = new Promise((resolve) => this.#waiting.push(resolve));
    this.link.receive(encodeRequest(request));
    return Promise.race([this.farewell.then((cause) => ({ status: 30, cause })), answered]);
  }

  commit() {
    return this.ask({ verb: Verb.commit });
  }

  /** The verbs of one file. Each takes more of the request as its last argument. */
  select(select) {
    const file = ++this.#files;
    const ask = (verb, more) => this.ask({ verb, file, ...more });
    const area = (record) =>
      bytesOf(typeof record === "string" ? record.padEnd(select.max) : record);
    const [keyAt, keySize] = select.keys[0]?.parts[0] ?? [];
    const naming = (record) =>
      typeof record === "number" ? { number: record } : { payload: area(record), keyAt, keySize };
    return {
      file,
      open: (mode, more) =>
        ask(Verb.open, { options: OpenMode[mode], payload: encodeSelect(select), ...more }),
      close: (more) => ask(Verb.close, more),
      read: (record, more) => ask(Verb.read, { ...naming(record), ...more }),
      next: (more) => ask(Verb.readNext, { options: 1, ...more }),
      previous: (more) => ask(Verb.readNext, { options: 2, ...more }),
      start: (relation, record, more) =>
        ask(Verb.start, { options: Relation[relation], ...naming(record), ...more }),
      write: (record, more) => ask(Verb.write, { payload: area(record), ...more }),
      rewrite: (record, more) => ask(Verb.rewrite, { payload: area(record), ...more }),
      delete: (record, more) => ask(Verb.delete, { ...naming(record), ...more }),
      unlock: () => ask(Verb.unlock),
      deleteFile: () => ask(Verb.deleteFile, { payload: encodeSelect(select) }),
      /** Sends WRITEs as the library does when it has a promise. */
      post: (records) =>
        this.link.receive(
          Buffer.concat(records.map((record) =>
            encodeRequest({
              verb: Verb.write,
              flags: RequestFlag.promised,
              file,
              payload: area(record),
            })
          )),
        ),
    };
  }
}

/** Runs verbs in turn. Each gives its status, and then its record or number if it has one. */
export async function outcomes(...verbs) {
  const shown = [];
  for (const verb of verbs) {
    const { status, record, number } = await verb();
    shown.push(
      [`${status}`.padStart(2, "0"), number && `#${number}`, record?.trimEnd()].filter(Boolean)
        .join(" "),
    );
  }
  return shown;
}

/** Makes a file of these records, through a program of its own. */
export async function fill(store, select, records) {
  const file = new Program(store).select(select);
  await file.open("output");
  for (const record of records) await file.write(record);
  await file.close();
}
