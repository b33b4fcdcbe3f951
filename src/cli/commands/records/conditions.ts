/** Reads the conditions of `ksam query`, such as `BALANCE<0` or `STATE in AZ,NM`. */
import { quote } from "../../../layout/mod.ts";
import { Failure } from "../../failure.ts";

export interface Condition {
  field: string;
  op: string;
  value: string | string[] | boolean;
}

const OPS: Record<string, string> = {
  "=": "eq",
  "==": "eq",
  "!=": "ne",
  "<>": "ne",
  "<": "lt",
  "<=": "le",
  ">": "gt",
  ">=": "ge",
  "^=": "prefix",
  "~": "contains",
};

export const CONDITION_FORMS = "FIELD=VALUE, or with != < <= > >= ^= (starts with) ~ (contains); " +
  "'FIELD in A,B'; 'FIELD is null'; 'FIELD is not null'";

/** Values are sent as text, which the server compares exactly with a number of any length. */
export function parseCondition(text: string): Condition {
  const [, field, rest = ""] = /^\s*((?:[^\s=!<>^~(]|\([\d, ]+\))+)(.*)$/s.exec(text) ?? [];
  const [, gap, sign, value] = /^( *)([=!<>^]=|<>|[=<>~])(.*)$/s.exec(rest) ?? [];
  const [, list] = /^ +in +(.+)$/is.exec(rest) ?? [];
  const nullTest = /^ +is +(not +)?null *$/i.exec(rest);
  if (field && sign) return { field, op: OPS[sign]!, value: gap ? value!.trimStart() : value! };
  if (field && list) return { field, op: "in", value: list.split(",").map((each) => each.trim()) };
  if (field && nullTest) return { field, op: "null", value: !nullTest[1] };
  throw new Failure(`${quote(text)} is no condition. Write ${CONDITION_FORMS}.`);
}
