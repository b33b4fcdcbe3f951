/** All that is stored under one TIN. Its five lists of state can be loaded again as a scenario. */
import type { Actor, Store } from "../../store/mod.ts";
import { AIMS, MASTER_FILE, PICF, TRANSACTIONS } from "../aims/files.ts";
import { GENDATA, INVESTORS, LINKAGES, PARTNERS, PARTNERSHIPS } from "../pcs/files.ts";
import type { RecordFile } from "../storage/record-file.ts";
import type { ReservedFiles } from "../storage/reserved-files.ts";
import { tinKey } from "../values/module.ts";
import { read } from "./files.ts";

export async function getAccount(store: Store, actor: Actor, tin: string): Promise<object> {
  return await read(store, actor, (files) => describe(tin, files)) ?? describe(tin);
}

function describe(tin: string, files?: ReservedFiles): object {
  const prefix = tinKey(tin);
  const listOf = (file: RecordFile): Record<string, unknown>[] =>
    files?.all(file, prefix).map((record) => file.toJson(record)) ?? [];
  const investors = files?.all(INVESTORS, prefix).filter(({ partner }) =>
    !partner.startsWith(prefix)
  )
    .map(({ partner, partnership }) =>
      LINKAGES.toJson(files.find(LINKAGES, partner + partnership)!)
    );
  return {
    tin,
    partnerships: listOf(PARTNERSHIPS),
    partners: listOf(PARTNERS),
    linkages: [...listOf(LINKAGES), ...investors ?? []],
    masterFile: listOf(MASTER_FILE),
    aims: listOf(AIMS).map((json) => ({ ...json, pcsControlled: json.picfCode !== PICF.none })),
    gendata: listOf(GENDATA),
    transactions: listOf(TRANSACTIONS),
  };
}
