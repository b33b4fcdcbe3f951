/** A result waits whole on the disk while it is sent, so that no failure can pass for its end. */
import { CHUNK_BYTES, StoreError } from "../../store/mod.ts";
import { type Download, PARQUET_MEDIA_TYPE } from "../../transfer/mod.ts";
import type { ResultFormat } from "../base/job.ts";
import type { OutputRequest } from "../base/protocol.ts";
import type { SqlProcess } from "./sql-process.ts";
import { takeOutput } from "./transfer.ts";

export const RESULT_MEDIA_TYPES: Record<ResultFormat, string> = {
  json: "application/json",
  ndjson: "application/x-ndjson",
  csv: "text/csv; charset=utf-8",
  parquet: PARQUET_MEDIA_TYPE,
  text: "text/plain; charset=utf-8",
  html: "text/html; charset=utf-8",
};

export class Downloads {
  #waitingBytes = 0;

  /** `limitBytes` is for one result, and for all that wait for their readers. */
  constructor(readonly limitBytes: number) {}

  async of(
    process: SqlProcess,
    request: OutputRequest & { format: ResultFormat },
    name: string,
  ): Promise<Download> {
    const { format } = request;
    const { file, sizeBytes } = await takeOutput(process, request, this.limitBytes);
    let isOpen = true;
    const close = (): void => {
      if (!isOpen) return;
      isOpen = false;
      this.#waitingBytes -= sizeBytes;
      file.close();
    };
    if ((this.#waitingBytes += sizeBytes) > this.limitBytes) {
      close();
      throw new StoreError("server-busy", "Too many results are being sent. Try again shortly.");
    }
    let leftBytes = sizeBytes;
    const stream = new ReadableStream<Uint8Array>({
      pull(controller): void {
        const bytes = new Uint8Array(Math.min(CHUNK_BYTES, leftBytes));
        try {
          const count = file.readSync(bytes) ?? 0;
          if (count > 0) controller.enqueue(bytes.subarray(0, count));
          if ((leftBytes -= count) > 0 && count > 0) return;
          controller.close();
        } catch (error) {
          controller.error(error);
        }
        close();
      },
      cancel: close,
    }, { highWaterMark: 0 });
    const fileName = `${name}.${format === "text" ? "txt" : format}`;
    return { fileName, mediaType: RESULT_MEDIA_TYPES[format], sizeBytes, stream };
  }
}
