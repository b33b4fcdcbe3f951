/** A DAP client that shares no code with the server: tests give it bytes from the specification. */
import { Buffer } from "node:buffer";
import { expect, onTestFinished } from "vitest";
import { Link, listen } from "../../src/dap/mod.ts";
import { startApi } from "../support/api.ts";
import { TOKEN } from "../support/store.ts";

/** Hex, with 'text' as it is and "text" behind its count. */
export function bytes(source) {
  const parts = [...source.matchAll(/'([^']*)'|"([^"]*)"|([^\s'"]+)/g)].map(
    ([, text, image, hex]) => {
      if (image !== undefined) {
        return Buffer.from(String.fromCharCode(image.length) + image, "latin1");
      }
      if (text !== undefined) return Buffer.from(text, "latin1");
      expect(hex).toMatch(/^([0-9a-f]{2})+$/);
      return Buffer.from(hex, "hex");
    },
  );
  return Buffer.concat(parts);
}

export const word = (number) => Buffer.of(number & 0xff, number >> 8).toString("hex");

/** Version 5.6 of RSX-11M, which blocks messages and knows LEN256. */
export const configuration = (bufsiz = 4096) =>
  `01 00 ${word(bufsiz)} 04 01 05 06 00 00 00 a2 80 70`;

/** Section 5.5.2, a bit at a time. */
export function checksum(...parts) {
  const taps = [15, 13, 7, 4, 2, 1, 0].reduce((all, power) => all | 1 << 15 - power, 0);
  let remainder = 0xffff;
  for (const byte of Buffer.concat(parts.map((part) => Buffer.from(part)))) {
    for (let bit = 0; bit < 8; bit++) {
      remainder = remainder >> 1 ^ ((remainder ^ byte >> bit) & 1 ? taps : 0);
    }
  }
  return remainder;
}

export function unblock(buffer) {
  const messages = [];
  for (let at = 0; at < buffer.length;) {
    const type = buffer[at++];
    const flags = buffer[at++];
    const stream = flags & 1 ? buffer[at++] : 0;
    const length = flags & 2
      ? buffer[at++] + (flags & 4 ? buffer[at++] << 8 : 0)
      : buffer.length - at;
    messages.push({ type, stream, operand: buffer.subarray(at, at += length) });
  }
  return messages;
}

/** Shorthand for the lines of a script that nearly every test has. */
const PHRASES = {
  ack: "06",
  response: "07 02",
  success: "09 95 10 *",
  eof: "09 27 50",
  attributes: "02 *",
  directory: `0f 08 "KSAM:"\n< 0f 04 "[FILES]"`,
};

export class Client {
  buffers = [];
  #messages = [];
  #next = 0;
  #arrival = Promise.withResolvers();
  #closing = Promise.withResolvers();
  closed = this.#closing.promise;
  ended = false;

  /** `wire` has send, interrupt and disconnect. */
  constructor(wire) {
    Object.assign(this, wire);
  }

  arrive(buffer) {
    this.buffers.push(buffer);
    this.#messages.push(...unblock(buffer));
    this.#arrival.resolve();
  }

  end(how) {
    this.ended = true;
    this.#closing.resolve(how);
    this.#arrival.resolve();
  }

  get unread() {
    return this.#messages.slice(this.#next);
  }

  async read() {
    while (this.#next === this.#messages.length) {
      if (this.ended) throw new Error(`The link ended: ${JSON.stringify(await this.closed)}`);
      await (this.#arrival = Promise.withResolvers()).promise;
    }
    return this.#messages[this.#next++];
  }

  /** The FILEDATA of each Data message up to the end of the file. */
  async readFile() {
    const records = [];
    for (;;) {
      const { type, operand } = await this.read();
      if (type !== 8) return expect([type, operand.toString("hex")]).toEqual([9, "2750"]), records;
      records.push(operand.subarray(1 + operand[0]));
    }
  }

  /**
   * `>` sends a buffer and `!` an interrupt. `<` expects a message, as its type and operand, after
   * `@N` if it is on a stream; `*` stands for any rest. Returns the last operand.
   */
  async talk(script) {
    let operand;
    const spelledOut = script.replaceAll(/(?<=< (@\d+ )?)[a-z]{3,}$/gm, (name) => PHRASES[name]);
    for (const line of spelledOut.split("\n").map((each) => each.trim()).filter(Boolean)) {
      const [, mark, stream = 0, source, rest] = line.match(/^([<>!]) (?:@(\d+) )?(.*?)( \*)?$/);
      const given = bytes(source);
      if (mark === ">") this.send(given);
      else if (mark === "!") this.interrupt(given);
      else {
        const message = await this.read();
        operand = message.operand;
        const got = Buffer.concat([Buffer.of(message.type), operand]);
        expect([got.subarray(0, rest && given.length).toString("hex"), message.stream], line)
          .toEqual([given.toString("hex"), Number(stream)]);
      }
    }
    return operand;
  }

  async configure(bufsiz) {
    await this.talk(`> ${configuration(bufsiz)}\n< 01 *`);
    return this;
  }

  /** Opens a file and connects stream 0. */
  open(name, { fac = "02", shr = "02", accopt = "01", attributes = "02 00" } = {}, accfunc = "01") {
    return this.talk(`
      > ${attributes}
      > 03 00 ${accfunc} ${accopt} "${name}" ${fac} ${shr}
      < attributes
      < ack
      > 04 00 02
      < ack`);
  }

  /** Of variable records with carriage control, unless `attributes` says otherwise. */
  create(name, options) {
    return this.open(name, { fac: "01", attributes: "02 00 0d 01 02 02", ...options }, "02");
  }

  close() {
    return this.talk("> 07 00 01\n< response");
  }
}

/** A server in memory, whose links need no socket. */
export async function startListener(disk) {
  const logged = [];
  const server = await startApi(disk, { log: (message) => logged.push(message) });
  const { api, store } = server;
  onTestFinished(() =>
    expect(logged.filter((line) => line.includes("link failed")).join()).toBe("")
  );
  const connect = (token = TOKEN, { idleMs = 60_000, unsentBytes = () => 0 } = {}) => {
    const link = new Link({
      store,
      actor: { user: store.authenticate(token), via: "dap" },
      idleMs,
      transport: {
        send: (buffer) => client.arrive(Buffer.from(buffer)),
        unsentBytes: () => unsentBytes(client),
        close: (ending, reason) => client.end({ ending, reason }),
      },
    });
    const client = new Client({
      send: (buffer) => link.receive(buffer),
      interrupt: (buffer) => link.interrupt(buffer),
      disconnect: () => (link.end("done"), listening),
    });
    const listening = listen(link);
    onTestFinished(() => client.disconnect());
    return client;
  };
  return {
    ...server,
    logged,
    connect,
    link: (token, bufsiz) => connect(token).configure(bufsiz),
    /** Records are their data, or [key, data]. */
    async file(definition, records = []) {
      expect((await api("POST /v1/files", definition)).status).toBe(201);
      const operations = records.map((record) => {
        const [key, data] = Array.isArray(record) ? record : [undefined, record];
        return { op: "insert", file: definition.name, key, data };
      });
      expect((await api("POST /v1/transactions", { operations })).status).toBe(200);
    },
    dataOf: async (name) =>
      (await api(`GET /v1/files/${name}/records?limit=1000`)).body.records.map(({ data }) => data),
    names: async () => (await api("GET /v1/files")).body.files.map(({ name }) => name),
    user: async (role, files) =>
      (await api("POST /v1/users", { name: `${role}${files ? "-held" : ""}`, role, files })).body
        .token,
  };
}

export const TEXT = { name: "a.txt", key: "sequence" };
export const PARTS = { name: "parts", key: { offset: 0, length: 4 }, maxDataLength: 20 };

/** With a sequential file and an indexed one, and a link that has been configured. */
export async function startWithFiles(disk) {
  const server = await startListener(disk);
  await server.file(TEXT, ["one", "two", "three"]);
  await server.file(PARTS, ["AA01bolt", "AA02nut", "AB01washer", "BB01gear"]);
  return { ...server, client: await server.link() };
}

/** A link to a real server. */
export function connectSocket(url, token, query = "") {
  const socket = new WebSocket(`${url}/v1/dap${query}`, {
    headers: { authorization: `Bearer ${token}` },
  });
  socket.binaryType = "arraybuffer";
  const client = new Client({
    socket,
    send: (buffer) => socket.send(buffer),
    interrupt: (buffer) => socket.send(JSON.stringify({ interrupt: buffer.toString("hex") })),
    disconnect: () => (socket.close(), client.closed),
  });
  socket.onmessage = ({ data }) => client.arrive(Buffer.from(data));
  socket.onclose = ({ code, reason }) => client.end({ code, reason });
  onTestFinished(() => socket.close());
  return new Promise((resolve, reject) => {
    socket.onopen = () => resolve(client);
    socket.onerror = ({ message }) => reject(new Error(message));
  });
}
