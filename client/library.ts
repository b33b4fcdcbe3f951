/** What the package exports as `ksam-server/client`. The build writes `generated/`. */
import { clientFor, type ConnectOptions, type KsamClient } from "./client.ts";
import { REPEATABLE } from "./generated/repeatable.ts";

export type { ConnectOptions, KsamClient } from "./client.ts";
export type {
  AnyRecord,
  Changes,
  KsamFile,
  ListOptions,
  Query,
  ReadOptions,
  RecordInput,
  WriteOptions,
} from "./file.ts";
export type { components, operations, paths } from "./generated/openapi.ts";
export { dataOf, KsamError, pagesOf, type Problem } from "./replies.ts";

export function connect(options: ConnectOptions): KsamClient {
  return clientFor(options, REPEATABLE);
}
