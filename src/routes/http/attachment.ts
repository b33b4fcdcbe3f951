import type { Download } from "../../transfer/mod.ts";

/** A reply that a browser saves as a file. */
export async function attachment(request: Request, download: Download): Promise<Response> {
  const { fileName, mediaType, sizeBytes, stream } = download;
  // Nobody will read the stream of a HEAD reply, and it holds a snapshot.
  if (request.method === "HEAD") await stream.cancel();
  return new Response(request.method === "HEAD" ? null : stream, {
    headers: {
      "content-type": mediaType,
      "content-disposition": `attachment; filename="${fileName}"`,
      ...(sizeBytes && { "content-length": String(sizeBytes) }),
    },
  });
}
