/** One DuckDB database, shut off from everything but the process's own folder. */
import {
  type DuckDBConnection,
  DuckDBInstance,
  DuckDBScalarFunction,
  HUGEINT,
  INTEGER,
  VARCHAR,
} from "@duckdb/node-api";
import { MAX_DECIMAL_DIGITS } from "../../transfer/mod.ts";
import { divide, parseDecimal, widthOf } from "../base/decimal.ts";
import { MAX_THREADS } from "../base/limits.ts";
import { OUTPUT_FILE, type Requests } from "../base/protocol.ts";

/** Each thread needs about this much memory for itself before DuckDB can spill. */
const THREAD_BYTES = 128 * 2 ** 20;

/**
 * `divide` works on its operands' digits, since a macro cannot know their scales. Where those fit
 * 128 bits it stays within DuckDB, which is several times as fast. A lambda gives a value a name,
 * so that no operand is computed twice.
 */
const MACROS = `
CREATE TEMP MACRO ksam_nonzero(x) AS CASE WHEN x = 0 THEN error('Division by zero.') ELSE x END;
CREATE TEMP MACRO ksam_places(x) AS CASE WHEN contains(x, '.') THEN strlen(x) - instr(x, '.') ELSE 0 END;
CREATE TEMP MACRO ksam_shifted(x, places) AS (replace(x, '.', '') || repeat('0', places))::HUGEINT;
CREATE TEMP MACRO ksam_rounded(n, d) AS (2 * n + sign(n) * abs(d)) // (2 * ksam_nonzero(d));
CREATE TEMP MACRO ksam_quotient(x, y, places) AS CASE
  WHEN places BETWEEN 0 AND 38 AND strlen(x) + strlen(y) + places <= 36
    AND regexp_full_match(x || ' ' || y, '-?[0-9]+([.][0-9]+)? -?[0-9]+([.][0-9]+)?')
  THEN list_transform(
    [[ksam_shifted(x, places + ksam_places(y)), ksam_shifted(y, ksam_places(x))]],
    lambda ksam_whole: ksam_rounded(ksam_whole[1], ksam_whole[2]))[1]
  ELSE ksam_long_quotient(x, y, places) END;
CREATE TEMP MACRO ksam_unit(places) AS
  CASE WHEN places > 0 THEN '0.' || repeat('0', places - 1) || '1' ELSE '1' END;
CREATE TEMP MACRO divide(a, b, scale) AS list_transform(
    [[a::VARCHAR, b::VARCHAR]],
    lambda ksam_text: ksam_quotient(ksam_text[1], ksam_text[2], scale::INTEGER))[1]::DECIMAL(38, 0)
  * cast_to_type(ksam_unit(scale::INTEGER), round(0::DECIMAL(38, 38), scale));
`;

export async function openDatabase(
  { limits, database }: Parameters<Requests["open"]>[0],
): Promise<{ connection: DuckDBConnection; close(): void }> {
  const threads = Math.min(
    MAX_THREADS,
    navigator.hardwareConcurrency,
    Math.ceil(limits.memoryBytes / THREAD_BYTES),
  );
  const instance = await DuckDBInstance.create(database?.path ?? ":memory:", {
    access_mode: database && !database.isNew ? "READ_ONLY" : "READ_WRITE",
    threads: String(threads),
    memory_limit: `${limits.memoryBytes}B`,
    temp_directory: "spill",
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
    allow_community_extensions: "false",
    allow_persistent_secrets: "false",
  });
  const connection = await instance.connect();
  connection.registerScalarFunction(longQuotient());
  await connection.run(`
    SET max_temp_directory_size = '${limits.diskBytes}B';
    SET allowed_paths = ['${OUTPUT_FILE}'];
    SET enable_external_access = false;
    SET lock_configuration = true;
    ${MACROS}`);
  return {
    connection,
    close(): void {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

function longQuotient(): DuckDBScalarFunction {
  return DuckDBScalarFunction.create({
    name: "ksam_long_quotient",
    parameterTypes: [VARCHAR, VARCHAR, INTEGER],
    returnType: HUGEINT,
    mainFunction(_, input, output): void {
      input.getRows().forEach((row, i) =>
        output.setItem(
          i,
          row.includes(null) ? null : quotientOf(...row as [string, string, number]),
        )
      );
      output.flush();
    },
  });
}

function quotientOf(dividend: string, divisor: string, scale: number): bigint {
  const [a, b] = [parseDecimal(dividend), parseDecimal(divisor)];
  if (!a || !b) throw new Error(`divide takes numbers, and not "${a ? divisor : dividend}".`);
  if (scale < 0 || scale > MAX_DECIMAL_DIGITS) {
    throw new Error(`The scale of divide is ${scale}, and must be 0 to ${MAX_DECIMAL_DIGITS}.`);
  }
  if (b.units === 0n) throw new Error("Division by zero.");
  const quotient = divide(a, b, scale);
  if (widthOf(quotient) <= MAX_DECIMAL_DIGITS) return quotient.units;
  throw new Error(
    `Overflow: divide(${dividend}, ${divisor}, ${scale}) has more than ${MAX_DECIMAL_DIGITS} digits.`,
  );
}

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** No file's or step's name has a blank, so these cannot be taken for one. */
export const stepTable = (step: number): string => `"step ${step}"`;
export const fileTable = (index: number): string => `file ${index}`;
