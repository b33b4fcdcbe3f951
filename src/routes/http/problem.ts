/** Every failure becomes an RFC 9457 problem here, and nowhere else. */
import { Buffer } from "node:buffer";
import { STATUS_CODES } from "node:http";
import { explain, StoreError, type StoreErrorCode } from "../../store/mod.ts";

const STORE_STATUSES: Record<StoreErrorCode, number> = {
  "invalid-definition": 422,
  "invalid-key": 422,
  "invalid-record": 422,
  "invalid-encoding": 422,
  "invalid-image": 422,
  "invalid-import": 422,
  "invalid-conversion": 422,
  "invalid-query": 422,
  "invalid-expiry": 422,
  "history-gone": 410,
  "unauthorized": 401,
  "forbidden": 403,
  "file-not-found": 404,
  "record-not-found": 404,
  "cursor-not-found": 404,
  "block-not-found": 404,
  "volume-not-found": 404,
  "lock-not-found": 404,
  "layout-not-found": 404,
  "user-not-found": 404,
  "change-not-found": 404,
  "file-exists": 409,
  "user-exists": 409,
  "several-volumes": 409,
  "duplicate-key": 409,
  "read-only": 409,
  "retained": 409,
  "too-many-generations": 409,
  "changed-since": 409,
  "cannot-undo": 409,
  "precondition-failed": 412,
  "locked": 423,
  "lock-lost": 409,
  "too-many-locks": 429,
  "too-many-cursors": 429,
  "file-full": 507,
  "disk-full": 507,
  "io-error": 500,
  "job-not-found": 404,
  "run-not-found": 404,
  "step-not-found": 404,
  "too-many-jobs": 409,
  "no-result": 409,
  "run-conflict": 409,
  "result-gone": 410,
  "check-failed": 422,
  "query-too-large": 422,
  "query-died": 500,
  "damaged": 500,
  "store-stopped": 503,
  "server-busy": 503,
  "shadow-not-ready": 503,
  "query-timeout": 503,
  "unusable-directory": 500,
};

const REQUEST_STATUSES = {
  "invalid-json": 400,
  "invalid-parameter": 400,
  "incomplete-body": 400,
  "client-gone": 400,
  "invalid-screen": 400,
  "unauthorized": 401,
  "route-not-found": 404,
  "table-not-found": 404,
  "message-not-found": 404,
  "node-not-found": 404,
  "method-not-allowed": 405,
  "body-timeout": 408,
  "node-is-up": 409,
  "body-too-large": 413,
  "unsupported-encoding": 415,
  "range-not-satisfiable": 416,
  "invalid-body": 422,
  "command-refused": 422,
  "invalid-transcript": 422,
  "idempotency-key-reused": 422,
  "internal-error": 500,
  "cluster-unavailable": 503,
  "server-busy": 503,
};

export const PROBLEM_STATUSES = { ...REQUEST_STATUSES, ...STORE_STATUSES };
export type ProblemCode = keyof typeof PROBLEM_STATUSES;

/** The failures that end by themselves, and so come with Retry-After. */
const PASSING = new Set<ProblemCode>(["shadow-not-ready", "server-busy", "cluster-unavailable"]);

/** The failures with a status of 5xx that are no news to the operator. */
const UNLOGGED = new Set<ProblemCode>(["shadow-not-ready", "query-timeout"]);

/** A request that is refused before it reaches the store. */
export class RequestError extends Error {
  constructor(
    readonly code: keyof typeof REQUEST_STATUSES,
    message: string,
    readonly headers: Record<string, string> = {},
    /** Further members of the problem. */
    readonly facts: object = {},
  ) {
    super(message);
  }
}

export function problem(code: ProblemCode, detail: string): Record<string, unknown> {
  const status = PROBLEM_STATUSES[code];
  return { status, title: STATUS_CODES[status], detail, code };
}

export function problemReply(cause: unknown, log: (message: string) => void): Response {
  if (cause instanceof DOMException && cause.name === "AbortError") {
    return problemReply(new RequestError("client-gone", "The client left before the reply."), log);
  }
  const error = cause instanceof RequestError ? cause : explain(cause);
  if (!(error instanceof RequestError || error instanceof StoreError)) {
    log(`A request met a bug: ${(error as Error)?.stack ?? error}`);
    return problemReply(
      new RequestError("internal-error", "The server met a bug; its log has more."),
      log,
    );
  }
  const status = PROBLEM_STATUSES[error.code];
  if (error instanceof StoreError && status >= 500 && !UNLOGGED.has(error.code)) {
    log(error.message);
  }
  const body = Buffer.from(
    JSON.stringify({ ...problem(error.code, error.message), ...error.facts }),
  );
  const headers = {
    "content-type": "application/problem+json",
    "content-length": String(body.length),
    ...(error instanceof RequestError && error.headers),
    ...(status === 401 && { "www-authenticate": "Bearer" }),
    ...(PASSING.has(error.code) && { "retry-after": "1" }),
  };
  return new Response(body, { status, headers });
}
