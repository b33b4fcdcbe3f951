import { existsSync } from "node:fs";
import { Server } from "./server.ts";
import { recordLine, writeLines } from "./workload.ts";

/** The workload as the lines of an import, written once a run. */
export function linesIn(folder: string, records: number): string {
  const path = `${folder}/${records}.ndjson`;
  if (!existsSync(path)) writeLines(path, records, recordLine);
  return path;
}

/** A new server whose file `bench` holds the workload, with the shadow caught up. */
export async function loadedServer(
  folder: string,
  records: number,
  blockSize?: number,
): Promise<Server & { directory: string }> {
  const directory = Deno.makeTempDirSync({ dir: folder });
  const server = await Server.ksam(directory);
  try {
    await server.call("POST /v1/files", { name: "bench", blockSize });
    await server.import("bench", linesIn(folder, records));
    await server.shadowReady();
    return Object.assign(server, { directory });
  } catch (error) {
    await server.stop();
    throw error;
  }
}
