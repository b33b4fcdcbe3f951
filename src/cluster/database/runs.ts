/** The status of each run, so that a later leader can tell of it. Its results stay on its node. */
import type { KeptRun, SharedRuns } from "../../jobs/mod.ts";
import { MIB } from "../../store/mod.ts";
import type { Connection } from "./connection.ts";
import type { Term } from "./log.ts";

const RUNS_AT_ONCE = 20;

export class Runs {
  constructor(readonly connection: Connection) {}

  async all(): Promise<KeptRun[]> {
    const runs: KeptRun[] = [];
    for (;;) {
      const rows = await this.connection.query<{ run: string }>(
        `select run from ksam.runs where id > $1 order by id limit ${RUNS_AT_ONCE}`,
        [runs.at(-1)?.run.id ?? ""],
        RUNS_AT_ONCE * MIB,
      );
      runs.push(...rows.map(({ run }) => JSON.parse(run)));
      if (rows.length < RUNS_AT_ONCE) return runs;
    }
  }

  /** What a leader changes here counts only while its term lasts. */
  of({ epoch, id: term }: Term): SharedRuns {
    const { connection } = this;
    return {
      async save(kept) {
        const text = JSON.stringify(kept);
        await connection.query(
          `insert into ksam.runs select $3, $4 from ksam.head h where ksam.leads(h, $1, $2)
           on conflict (id) do update set run = $4`,
          [epoch, term, kept.run.id, text],
          text.length,
        );
      },
      async remove(id) {
        await connection.query(
          "delete from ksam.runs using ksam.head h where ksam.leads(h, $1, $2) and id = $3",
          [epoch, term, id],
        );
      },
    };
  }
}
