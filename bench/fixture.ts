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
export async function loadedServer(folder: string, records: number): Promise<Server> {
  const server = await Server.ksam(Deno.makeTempDirSync({ dir: folder }));
  try {
    await server.call("POST /v1/files", { name: "bench" });
    await server.import("bench", linesIn(folder, records));
    await server.shadowReady();
    return server;
  } catch (error) {
    await server.stop();
    throw error;
  }
}
