/** One statement or run inside the SQL process: its database, its files' tables and its steps. */
import {
  DECIMAL,
  decimalValue,
  type DuckDBConnection,
  type DuckDBType,
  DuckDBTypeId,
} from "@duckdb/node-api";
import { MAX_EXACT_DIGITS } from "../../layout/mod.ts";
import { type Definition, foldName, StoreError } from "../../store/mod.ts";
import { MAX_DECIMAL_DIGITS, type TableColumn } from "../../transfer/mod.ts";
import { parseDecimal, widthOf } from "../base/decimal.ts";
import { invalidSql, listed } from "../base/errors.ts";
import type { Param, Params, Report } from "../base/job.ts";
import type { Names, OutputRequest, Result } from "../base/protocol.ts";
import { planReport } from "../reports/lines.ts";
import { exactSql } from "../syntax/exact.ts";
import { nameColumns, rewriteLiterals } from "../syntax/literals.ts";
import { type Uses, usesOf } from "../syntax/names.ts";
import { type Node, Parser, typeFor } from "../syntax/tree.ts";
import { fileTable, identifier, stepTable } from "./database.ts";
import { columnsFor, isUsedBy, Loader, quotedNamesIn } from "./loader.ts";
import { shapeOf, writeOutput } from "./output.ts";
import { reportColumnOf } from "./values.ts";

interface ParsedStep {
  name: string;
  sql: string;
  tree: Node;
  uses: Uses;
}

export class Session {
  readonly #parser: Parser;
  readonly #steps: ParsedStep[] = [];
  /** Each file has all its columns here, whether or not its table has them. */
  readonly #files = new Map<string, { table: string; columns: TableColumn[] }>();
  readonly #quoted = new Set<string>();
  #params: Params = {};
  #loader: Loader | undefined;

  constructor(readonly connection: DuckDBConnection) {
    this.#parser = new Parser(connection);
  }

  async parse({ name, sql }: { name: string; sql: string }): Promise<Names> {
    const tree = await this.#parser.parse(sql);
    const uses = usesOf(tree);
    this.#steps.push({ name: foldName(name), sql, tree, uses });
    return { tables: uses.tables, params: uses.params };
  }

  /** A value goes to DuckDB as a value, and is never part of any text of SQL. */
  async bind({ params }: { params: Params }): Promise<void> {
    this.#params = params;
    for (const [name, value] of Object.entries(params)) {
      const set = `SET VARIABLE ${identifier(name)} = `;
      if (typeof value === "number") await this.#bindNumber(set, name, value);
      else await this.connection.run(`${set}$1`, [value satisfies Param]);
    }
  }

  async load({ name, definition }: { name: string; definition: Definition }): Promise<void> {
    const columns = columnsFor(definition, this.#steps.map(({ uses }) => uses));
    const readers = this.#steps.filter(({ uses }, i) =>
      uses.tables.includes(name) && this.#earlierStep(name, i) < 0
    );
    const used = columns.filter((column) => readers.some(({ uses }) => isUsedBy(uses, column)));
    const table = fileTable(this.#files.size);
    this.#files.set(name, { table, columns });
    for (const quoted of used.flatMap(quotedNamesIn)) this.#quoted.add(quoted);
    this.#loader = await Loader.create(this.connection, table, definition, used);
  }

  records(_: object, body: Uint8Array): void {
    this.#loader!.add(body);
  }

  loaded(): [string, number][] {
    return this.#loader!.finish();
  }

  async run({ step, report }: { step: number; report?: Report }): Promise<Result> {
    const { connection } = this;
    const { sql, tree, uses } = this.#steps[step]!;
    for (const name of uses.tables) {
      const view = `${identifier(name)} AS ${this.#sourceOf(name, step)}`;
      await connection.run(`CREATE OR REPLACE TEMP VIEW ${view}`);
    }
    await nameColumns(this.#parser, tree);
    rewriteLiterals(tree, sql, this.#params);
    const exact = await exactSql(this.#parser, tree, this.#params)
      .catch((error) => Promise.reject(this.#withColumns(error, step)));

    // A table cannot have two columns of one name, and a result can.
    const prepared = await connection.prepare(exact);
    const columns = Array.from({ length: prepared.columnCount }, (_, i) => prepared.columnName(i));
    prepared.destroySync();
    const made = await connection.runAndReadAll(
      `CREATE TABLE ${stepTable(step)} AS FROM (${exact})`,
    );
    const shape = await shapeOf(connection, step);
    await this.#refuseOverflow(step, shape);
    if (report) planReport(report, shape.map(({ type }, i) => reportColumnOf(columns[i]!, type)));
    return { step, columns, rowCount: Number(made.value(0, 0)), quoted: [...this.#quoted] };
  }

  write(request: OutputRequest): Promise<void> {
    return writeOutput(this.connection, request);
  }

  async #bindNumber(set: string, name: string, value: number): Promise<void> {
    const number = parseDecimal(String(value))!;
    const significant = String(number.units).replace(/^-|0+$/g, "").length;
    if (
      !Number.isSafeInteger(value) && (significant > MAX_EXACT_DIGITS || Number.isInteger(value))
    ) {
      throw invalidSql(
        `The parameter ${name} has more than the ${MAX_EXACT_DIGITS} digits that a JSON number ` +
          "keeps. Send it as a string.",
      );
    }
    const { id } = typeFor(number);
    const [width, { units, scale }] = [widthOf(number), number];
    await this.connection.run(
      `${set}$1${scale > 0 ? "" : `::${id}`}`,
      [decimalValue(units, width, scale)],
      [DECIMAL(width, scale)],
    );
  }

  #earlierStep(name: string, step: number): number {
    return this.#steps.slice(0, step).findIndex((earlier) => earlier.name === name);
  }

  /** An earlier step hides a file of the same name. */
  #sourceOf(name: string, step: number): string {
    const earlier = this.#earlierStep(name, step);
    if (earlier >= 0) return `FROM ${stepTable(earlier)}`;
    const { table, columns } = this.#files.get(name)!;
    const used = columns.filter((column) => isUsedBy(this.#steps[step]!.uses, column));
    const list = used.map((column) => identifier(column.name)).join() || 'NULL AS "no column"';
    return `SELECT ${list} FROM ${identifier(table)}`;
  }

  /** DuckDB can suggest only the columns that were loaded, so the message lists the files' own. */
  #withColumns(error: unknown, step: number): unknown {
    const isAboutColumn = error instanceof StoreError &&
      /Referenced column|does not have a column|does not exist on/.test(error.message);
    if (!isAboutColumn) return error;
    const lists = this.#steps[step]!.uses.tables.flatMap((name) => {
      const columns = this.#earlierStep(name, step) < 0 ? this.#files.get(name)!.columns : [];
      const names = columns.flatMap((column) => column.hidden ? [] : identifier(column.name));
      return names.length > 0 ? ` The columns of ${name} are ${listed(names)}.` : [];
    });
    if (lists.length === 0) return error;
    return invalidSql(error.message.replace(/[!.]? *Candidate.*|$/, ".") + lists.join(""));
  }

  /** A sum is checked only against the 128 bits that hold it, which have room for a 39th digit. */
  async #refuseOverflow(step: number, shape: { name: string; type: DuckDBType }[]): Promise<void> {
    for (const { name, type } of shape) {
      const isDecimal = type.typeId === DuckDBTypeId.DECIMAL && type.width === MAX_DECIMAL_DIGITS;
      if (!isDecimal && type.typeId !== DuckDBTypeId.HUGEINT) continue;
      const column = identifier(name);
      const ends = await this.connection.runAndReadAll(
        `SELECT min(${column}), max(${column}) FROM ${stepTable(step)}`,
      );
      for (const end of ends.getRows()[0]!) {
        const number = parseDecimal(String(end));
        if (!number || widthOf(number) <= MAX_DECIMAL_DIGITS) continue;
        throw invalidSql(`Overflow: ${end} in ${name} has more than ${MAX_DECIMAL_DIGITS} digits.`);
      }
    }
  }
}
