/** The console's only way to the server: its public API. */
import { savedToken, saveToken } from "./token.ts";
import type { Keyed } from "./types.ts";

export const PAGE_RECORDS = 25;
/** The most items that the API gives at once. */
export const LARGE_PAGE = 1000;
const MAX_SHADOW_TRIES = 12;

class Problem extends Error {
  constructor(readonly code: string, detail: string, readonly facts: object = {}) {
    super(detail);
  }
}

export function hasCode(error: unknown, code: string): boolean {
  return error instanceof Problem && error.code === code;
}

/** The server's root is the folder of this page, which a proxy may have put under a prefix. */
export function urlOf(path: string): string {
  return new URL(`.${path}`, document.baseURI).href;
}

export function filePath(name: string): string {
  return `/v1/files/${encodeURIComponent(name)}`;
}

export function recordPath(name: string, { key, encoding }: Keyed, rest = ""): string {
  return `${filePath(name)}/records/${encodeURIComponent(key)}${rest}${search({ encoding })}`;
}

/** A query string with its `?`, which leaves out the parameters that are empty. */
export function search(
  parameters: Record<string, string | number | boolean | null | undefined>,
): string {
  const given = Object.entries(parameters).flatMap(([name, value]) =>
    value ? [[name, String(value)]] : []
  );
  return given.length > 0 ? `?${new URLSearchParams(given)}` : "";
}

export async function send(
  method: string,
  path: string,
  body?: unknown,
  headers?: Record<string, string>,
): Promise<Response> {
  for (let tries = 1;; tries++) {
    const response = await fetch(urlOf(path), {
      method,
      headers: {
        authorization: `Bearer ${savedToken()}`,
        "content-type": "application/json",
        ...headers,
      },
      body: body === undefined ? undefined : JSON.stringify(body),
      cache: "no-store",
    }).catch(() => Promise.reject(unreachable()));
    if (response.ok) return response;
    const problem = problemOf(response.status, await response.text());
    if (problem.code !== "shadow-not-ready" || tries === MAX_SHADOW_TRIES) throw problem;
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
}

export async function call<Reply>(...request: Parameters<typeof send>): Promise<Reply> {
  const response = await send(...request);
  return response.status === 204 ? undefined as Reply : await response.json();
}

/** Posts a file. It does not use `fetch`, which cannot tell how much of a body has gone out. */
export function upload<Reply>(
  path: string,
  file: Blob,
  onProgress: (share: number) => void,
): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", urlOf(path));
    request.setRequestHeader("authorization", `Bearer ${savedToken()}`);
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onerror = () => reject(unreachable());
    request.onload = () =>
      request.status < 300
        ? resolve(JSON.parse(request.responseText))
        : reject(problemOf(request.status, request.responseText));
    request.send(file);
  });
}

/**
 * A link cannot carry the token, so the reply is fetched and then handed to the browser. The server
 * names the file unless `name` does. With a `body`, the request is a POST.
 */
export async function download(path: string, name?: string, body?: object): Promise<void> {
  const response = await send(body ? "POST" : "GET", path, body);
  saveBlob(
    await response.blob(),
    name ?? response.headers.get("content-disposition")!.split('"')[1]!,
  );
}

export function saveBlob(blob: Blob, name: string): void {
  const link = document.createElement("a");
  link.download = name;
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function problemOf(status: number, text: string): Problem {
  if (status === 401 && savedToken()) saveToken(null);
  try {
    const { code, detail, ...facts } = JSON.parse(text);
    return new Problem(code, detail, facts);
  } catch {
    return new Problem("unknown", `The server answered ${status}.`);
  }
}

export function unreachable(): Problem {
  return new Problem("unreachable", "The server does not answer. Is it still running?");
}
