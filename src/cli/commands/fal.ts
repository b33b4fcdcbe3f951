/** Relays one DAP link between PyDECnet, on standard input and output, and the server. */
import { Buffer } from "node:buffer";
import { setTimeout } from "node:timers/promises";
import type { Command } from "commander";
import { z } from "zod";
import { MAX_ORIGIN_LENGTH, MAX_UNSENT_BYTES } from "../../dap/mod.ts";
import { type ClientOptions, send, tokenFor, urlOf, withUrlOption } from "../client.ts";
import { Failure } from "../failure.ts";

const PATH = "/v1/dap";
const CONNECT_TIMEOUT_MS = 20_000;
/** How often a full socket is asked whether it has room again. */
const POLL_MS = 2;
/** How long an exit waits for the server to take the last buffers. */
const CLOSE_TIMEOUT_MS = 5000;
const PYTHON_WARNING = 30;

/** What PyDECnet writes. A line with no type tells of a request that it could not carry out. */
const eventSchema = z.object({
  type: z.string().optional(),
  handle: z.union([z.number(), z.string()]).optional(),
  data: z.string().default(""),
  destination: z.unknown().optional(),
  srcuser: z.unknown().optional(),
  error: z.string().optional(),
});

type Event = z.infer<typeof eventSchema>;

export function addFalCommand(program: Command): void {
  withUrlOption(program.command("fal")).description(
    "relay one DAP link from PyDECnet, which runs it as object 17",
  )
    .option(
      "--token-file <file>",
      "holds the token whose rights every caller gets; else KSAM_TOKEN",
    )
    .action(relay);
}

async function relay(options: ClientOptions): Promise<void> {
  if (!options.tokenFile && !Deno.env.get("KSAM_TOKEN")) {
    throw new Failure(
      "Give --token-file. Every DECnet caller gets that token's rights, so there is no default; " +
        "make one with ksam user add.",
    );
  }
  const url = urlOf(options, PATH);
  const token = tokenFor(url, options);

  const events = readEvents();
  const { value: connect } = await events.next();
  if (connect?.type !== "connect") {
    throw new Failure("The first line of input is not a connect. PyDECnet runs this command.");
  }
  const { handle } = connect;
  url.searchParams.set("origin", originOf(connect));
  const socket = await open(url, token);
  if (!socket) {
    write({ type: "reject", handle });
    warn(await whyRefused(options));
    Deno.exit(1);
  }
  write({ type: "accept", handle });
  await carry(events, socket, handle);
  Deno.exit(0);
}

/** Returns when either side has ended the link. */
async function carry(
  events: AsyncIterable<Event>,
  socket: WebSocket,
  handle: Event["handle"],
): Promise<void> {
  // Nothing may be sent before the link runs, and nothing after the caller has gone.
  let early: object[] | undefined = [];
  let gone = false;
  const reply = (request: object): void => {
    if (early) early.push(request);
    else if (!gone) write(request);
  };
  const closed = Promise.withResolvers<void>();
  socket.onmessage = ({ data }) =>
    reply({ type: "data", handle, data: Buffer.from(data).toString("latin1") });
  socket.onclose = ({ code, reason }) => {
    if (!gone && code !== 1000) warn(`The server ended the link. ${reason}`);
    reply({ type: "disconnect", handle });
    closed.resolve();
    if (!early && !gone) Deno.exit(0);
  };

  for await (const { type, data, error } of events) {
    const bytes = Buffer.from(data, "latin1");
    if (error) warn(`PyDECnet refused a request: ${error}`);
    else if (type === "data") socket.send(bytes);
    else if (type === "interrupt") {
      socket.send(JSON.stringify({ interrupt: bytes.toString("hex") }));
    } else if (type === "runstate") {
      early?.forEach(write);
      early = undefined;
      if (socket.readyState === WebSocket.CLOSED) return;
    } else if (type === "disconnect" || type === "abort") break;
    // While the server is behind, no more is read, so that PyDECnet's pipe fills.
    while (socket.readyState === WebSocket.OPEN && socket.bufferedAmount > MAX_UNSENT_BYTES) {
      await setTimeout(POLL_MS);
    }
  }
  gone = true;
  socket.close();
  await Promise.race([closed.promise, setTimeout(CLOSE_TIMEOUT_MS)]);
}

function open(url: URL, token: string): Promise<WebSocket | undefined> {
  const socket = new WebSocket(url, { headers: { authorization: `Bearer ${token}` } });
  socket.binaryType = "arraybuffer";
  return Promise.race([
    new Promise<WebSocket | undefined>((resolve) => {
      socket.onopen = () => resolve(socket);
      socket.onerror = () => resolve(undefined);
    }),
    setTimeout(CONNECT_TIMEOUT_MS, undefined),
  ]);
}

/** A failed handshake hides its reply, so an ordinary request is made for the cause. */
function whyRefused(options: ClientOptions): Promise<string> {
  const unknown = `${options.url} does not open a WebSocket at ${PATH}.`;
  return Promise.race([
    send(options, "GET", "/v1/files?limit=1").then(() => unknown, (error) => error.message),
    setTimeout(CLOSE_TIMEOUT_MS, unknown),
  ]);
}

/** NODE::USER. The node is `[address, name]`, and one without a name is shown as area.number. */
function originOf({ destination, srcuser = "" }: Event): string {
  const [address, name] = [destination].flat();
  const number = typeof address === "number" ? `${address >> 10}.${address & 0x3ff}` : address;
  const origin = `${name || number || "?"}::${srcuser}`;
  return origin.replaceAll(/[^ -~]/g, "?").slice(0, MAX_ORIGIN_LENGTH);
}

async function* readEvents(): AsyncGenerator<Event, void> {
  let rest = "";
  for await (const text of Deno.stdin.readable.pipeThrough(new TextDecoderStream())) {
    const lines = (rest + text).split("\n");
    rest = lines.pop()!;
    for (const line of lines) if (line.trim()) yield parseEvent(line);
  }
}

function parseEvent(line: string): Event {
  try {
    return eventSchema.parse(JSON.parse(line));
  } catch {
    throw new Failure("A line of input is not one of PyDECnet's JSON objects.");
  }
}

/**
 * The write blocks while the pipe is full. That is what stops the socket from being read, as a
 * WebSocket has no other way to hold its sender back.
 */
function write(request: object): void {
  const escape = (character: string): string => `\\u00${character.charCodeAt(0).toString(16)}`;
  const line = Buffer.from(`${JSON.stringify(request).replaceAll(/[\x7f-\xff]/g, escape)}\n`);
  try {
    for (let at = 0; at < line.length;) at += Deno.stdout.writeSync(line.subarray(at));
  } catch (error) {
    if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
    Deno.exit(0);
  }
}

/** In this form PyDECnet logs it as a warning; plain text it shows only when debugging. */
function warn(text: string): void {
  console.error(JSON.stringify({ level: PYTHON_WARNING, message: "ksam fal: {}", args: [text] }));
}
