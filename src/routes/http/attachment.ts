/** Replies that a browser saves as a file: whole, or a range of bytes. */
import type { ByteRange, Download } from "../../transfer/mod.ts";
import { awaitTurn } from "./bulk-body.ts";
import { conditionsOf, fileEtag, notModified } from "./conditions.ts";
import { RequestError } from "./problem.ts";
import { Flow } from "./reply.ts";
import type { Call } from "./route.ts";

export function attachment(
  { fileName, mediaType, sizeBytes, range, version, stream }: Download,
  part = "",
): Response {
  const length = range ? range.end - range.start : sizeBytes;
  return new Flow(stream, {
    status: range ? 206 : 200,
    headers: {
      "content-type": mediaType,
      "content-disposition": `attachment; filename="${fileName}"`,
      ...(length !== undefined && { "content-length": String(length) }),
      ...(range && { "content-range": `bytes ${range.start}-${range.end - 1}/${sizeBytes}` }),
      ...(version && { etag: fileEtag({ version }, part) }),
    },
  });
}

/**
 * Waits for its turn, checks the preconditions, and only then calls `open`, which does the long work
 * and tells the audit trail. `part` is as for `fileEtag`.
 */
export async function fileAttachment(
  call: Call<unknown, unknown>,
  open: (describeOnly: boolean) => Promise<Download>,
  part = "",
): Promise<Response> {
  const { store, actor, param, request } = call;
  const { recordCount, definition } = store.file(actor, param("name"));
  await awaitTurn(call, recordCount * definition.maxDataLength);
  const etag = fileEtag(store.file(actor, param("name")), part);
  return notModified(conditionsOf(request), { etag }, "file") ??
    attachment(await open(request.method === "HEAD"), part);
}

/**
 * The one range of bytes that the request asks for. It gets the whole instead, as RFC 9110 allows,
 * if it asks for several ranges or in another unit, or if If-Range is not this ETag.
 */
export function rangeOf(
  { method, headers }: Request,
  etag: string,
  sizeBytes: number,
): ByteRange | undefined {
  const [, first, last] = /^bytes=\s*(\d*)-(\d*)$/i.exec(headers.get("range") ?? "") ?? [];
  if (method !== "GET" || (!first && !last)) return undefined;
  const known = headers.get("if-range");
  if (known !== null && known !== etag && `"${known}"` !== etag) return undefined;
  const start = first ? Number(first) : Math.max(0, sizeBytes - Number(last));
  const end = first && last ? Math.min(sizeBytes, Number(last) + 1) : sizeBytes;
  if (start < end) return { start, end };
  throw new RequestError(
    "range-not-satisfiable",
    `The range ${first}-${last} holds none of the image's ${sizeBytes} bytes.`,
    { "content-range": `bytes */${sizeBytes}` },
  );
}
