import type { Download } from "../../transfer/mod.ts";
import { Flow } from "./reply.ts";

/** A reply that a browser saves as a file. */
export function attachment(download: Download): Response {
  const { fileName, mediaType, sizeBytes, stream } = download;
  return new Flow(stream, {
    headers: {
      "content-type": mediaType,
      "content-disposition": `attachment; filename="${fileName}"`,
      ...(sizeBytes && { "content-length": String(sizeBytes) }),
    },
  });
}
