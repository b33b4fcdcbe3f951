/** How a command reaches a running server. */
import { join } from "node:path";
import type { Command } from "commander";
import { ADMIN_TOKEN_FILE } from "../store/mod.ts";
import { Failure } from "./failure.ts";
import { dataOption, DEFAULT_HOST, DEFAULT_PORT } from "./options.ts";

export interface ClientOptions {
  url: string;
  tokenFile?: string;
  data: string;
}

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

let unpooled: Deno.HttpClient | undefined;

export function withUrlOption(command: Command): Command {
  return command.option("--url <url>", "the server", `http://${DEFAULT_HOST}:${DEFAULT_PORT}`);
}

export function withClientOptions(command: Command): Command {
  return withUrlOption(command)
    .option(
      "--token-file <file>",
      "holds the token; else KSAM_TOKEN, or a local server's admin.token",
    )
    .addOption(dataOption("where a local server keeps admin.token"));
}

/** The server's refusal. */
export class Refusal extends Failure {
  constructor(message: string, readonly code?: string) {
    super(message);
  }
}

export function urlOf(options: ClientOptions, path: string): URL {
  const url = URL.parse(options.url.replace(/\/$/, "") + path);
  if (url?.protocol.startsWith("http")) return url;
  throw new Failure(`--url is ${options.url}, but must start with http:// or https://.`);
}

export function filePath(name: string): string {
  return `/v1/files/${encodeURIComponent(name)}`;
}

/** Makes a URL's query of the parameters that have a value. */
export function searchOf(parameters: object): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return `?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`;
}

/** Returns a good reply. A problem becomes a `Refusal` with its detail. */
export async function send(
  options: ClientOptions,
  method: string,
  path: string,
  body?: BodyInit,
  conditions: Record<string, string> = {},
): Promise<Response> {
  const url = urlOf(options, path);
  const headers = { ...conditions, authorization: `Bearer ${tokenFor(url, options)}` };
  // Deno sends a request again if a reused connection breaks, which would repeat a write.
  const client = method === "GET"
    ? undefined
    : unpooled ??= Deno.createHttpClient({ poolMaxIdlePerHost: 0 });
  const response = await fetch(url, { method, headers, body, client, redirect: "manual" }).catch(
    (error) => {
      throw new Failure(whyUnanswered(options, method, `${error} ${error.cause}`));
    },
  );
  if (response.ok) return response;
  const problem = await response.json().catch(() => undefined);
  throw new Refusal(
    problem?.detail ?? `${options.url} answered ${response.status}, and not as a KSAM Server does.`,
    problem?.code,
  );
}

function whyUnanswered({ url }: ClientOptions, method: string, fault: string): string {
  if (/certificate/i.test(fault)) {
    return `The certificate of ${url} is not trusted. Name its authority's file in DENO_CERT; ` +
      "a self-signed one must say CA:FALSE.";
  }
  if (method !== "GET" && fault.includes("(SendRequest)")) {
    return `The connection to ${url} broke, so the request may or may not have been carried out.`;
  }
  return `No server answers at ${url}. Start one with ksam serve, or give --url.`;
}

/** The same with JSON both ways. */
export async function call<Reply>(
  options: ClientOptions,
  method: string,
  path: string,
  body?: object,
  conditions?: Record<string, string>,
): Promise<Reply> {
  const response = await send(options, method, path, body && JSON.stringify(body), conditions);
  if (response.status === 204) return undefined as Reply;
  return await response.json().catch(() => {
    throw new Failure(`${options.url} does not answer as a KSAM Server does.`);
  });
}

/** `fetch` fails on a header that is not plain text just as it does when no server answers. */
export function tokenFor(url: URL, options: ClientOptions): string {
  const token = readToken(url, options);
  if (/^[ -~]+$/.test(token)) return token;
  const source = options.tokenFile ?? "KSAM_TOKEN, KSAM_ADMIN_TOKEN or admin.token";
  throw new Failure(
    `The token is empty, or not one line of ASCII. Check ${source}.`,
  );
}

function readToken(url: URL, { tokenFile, data }: ClientOptions): string {
  const given = Deno.env.get("KSAM_TOKEN");
  if (given && !tokenFile) return given.trim();
  if (!tokenFile && !LOOPBACK.test(url.hostname)) {
    throw new Failure(
      `The local admin token is not sent to ${url.host}. Give --token-file or KSAM_TOKEN.`,
    );
  }
  const local = Deno.env.get("KSAM_ADMIN_TOKEN");
  if (local && !tokenFile) return local.trim();
  const path = tokenFile ?? join(data, ADMIN_TOKEN_FILE);
  try {
    return Deno.readTextFileSync(path).trim();
  } catch {
    throw new Failure(`Cannot read a token from ${path}. Give --token-file, --data or KSAM_TOKEN.`);
  }
}
