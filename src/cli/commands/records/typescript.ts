/** Writes a file's JSON Schema as TypeScript. */
import type { JsonSchema } from "../../../layout/mod.ts";
import { printable, printableJson } from "../../printable.ts";

/** Declares `NameRecord`, and for a file with a copybook `NameFields`. */
export function declarationsOf(name: string, record: JsonSchema): string {
  const fields = record.properties?.fields;
  const named = new Map(fields ? [[fields, `${name}Fields`]] : []);
  return (fields ? `export type ${name}Fields = ${typeOf(fields, "", new Map())};\n\n` : "") +
    `export type ${name}Record = ${typeOf(record, "", named)};\n`;
}

/** Turns a file's name, such as `demo.customers`, into `DemoCustomers`. */
export function typeNameOf(file: string): string {
  const words = file.split(/[^a-z\d]+/i).filter(Boolean);
  const name = words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join("");
  return /^[A-Z]/.test(name) ? name : `File${name}`;
}

function typeOf(schema: JsonSchema, indent: string, named: Map<JsonSchema, string>): string {
  if (named.has(schema)) return named.get(schema)!;
  if (schema.const !== undefined) return printableJson(schema.const);
  return [schema.type!].flat().map((type) => {
    if (type === "array") return `Array<${typeOf(schema.items!, indent, named)}>`;
    if (type === "object") return objectOf(schema, indent, named);
    return type === "integer" ? "number" : type;
  }).join(" | ");
}

function objectOf(schema: JsonSchema, indent: string, named: Map<JsonSchema, string>): string {
  const inner = `${indent}  `;
  const lines = Object.entries(schema.properties ?? {}).flatMap(([name, member]) => {
    if (!member) return [];
    const mark = schema.required?.includes(name) ? "" : "?";
    return commentOf(member, inner) +
      `${inner}${nameOf(name)}${mark}: ${typeOf(member, inner, named)};\n`;
  });
  const choices = (schema.allOf ?? []).map(({ anyOf }) =>
    ` & (\n${anyOf.map((variant) => variantOf(variant, inner)).join("")}${indent})`
  );
  return `{\n${lines.join("")}${indent}}${choices.join("")}`;
}

/** One record type, as the members that it has and lacks. A test of one member tells the rest. */
function variantOf(variant: JsonSchema, indent: string): string {
  const members = [
    ...variant.required!.map((name) => `${nameOf(name)}: unknown`),
    ...Object.keys(variant.properties!).map((name) => `${nameOf(name)}?: never`),
  ];
  return `${commentOf(variant, indent)}${indent}| { ${members.join("; ")} }\n`;
}

function nameOf(name: string): string {
  return /^[a-z_]\w*$/i.test(name) ? name : printableJson(name);
}

/** A picture or the value of a record type can have the very characters that end a comment. */
function commentOf({ description }: JsonSchema, indent: string): string {
  return description ? `${indent}/** ${printable(description).replaceAll("*/", "*\\/")} */\n` : "";
}
