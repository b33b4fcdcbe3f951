import createClient, { type Client } from "openapi-fetch";
import { type AnyRecord, KsamFile } from "./file.ts";
import type { paths } from "./generated/openapi.ts";
import { type Repeatable, type RetryOptions, sendWithRetries } from "./retry.ts";

export interface ConnectOptions extends RetryOptions {
  /** Such as `http://127.0.0.1:1980`, with no `/v1`. */
  url: string;
  token: string;
}

export interface KsamClient {
  /** Every route, typed by `openapi.yaml`. A call resolves to `{data, error, response}`. */
  api: Client<paths>;
  /** A file, or a generation such as `accounts@0`. Nothing is sent until it is used. */
  file<Stored = AnyRecord>(name: string): KsamFile<Stored>;
}

/** `repeatable` has the routes that are safe to repeat, under names such as `GET /v1/files`. */
export function clientFor(
  { url, token, ...options }: ConnectOptions,
  repeatable: Record<string, Repeatable>,
): KsamClient {
  const api = createClient<paths>({
    baseUrl: url,
    headers: { authorization: `Bearer ${token.trim()}` },
    bodySerializer: (body: unknown) => isRaw(body) ? body : JSON.stringify(body),
  });
  api.use({
    onRequest({ request, schemaPath, params }): Promise<Response> {
      for (const [name, value] of Object.entries(params.path ?? {})) requireSegment(name, value);
      return sendWithRetries(request, repeatable[`${request.method} ${schemaPath}`], options);
    },
  });
  return { api, file: (name) => new KsamFile(api, name) };
}

function isRaw(body: unknown): boolean {
  return typeof body === "string" || body instanceof Uint8Array || body instanceof Blob;
}

/** A URL drops an empty or dotted segment, and would then name something else. */
function requireSegment(name: string, value: unknown): void {
  if (!/^\.{0,2}$/.test(String(value ?? ""))) return;
  const wayOut = name === "key" ? ' Give it with the encoding "hex".' : "";
  throw new TypeError(`The ${name} ${JSON.stringify(value)} cannot stand in a URL.${wayOut}`);
}
