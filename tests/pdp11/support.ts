import { expect } from "vitest";
import { assemble } from "../../src/pdp11/mod.ts";

export function moduleOf(source) {
  const { module, errors } = assemble(source, "test.pal");
  expect(errors).toEqual([]);
  return module;
}

/** The values that a source assembles to, in octal, with a blank between them. */
export function codeOf(source) {
  return moduleOf(source).items.map(({ value }) => value.toString(8)).join(" ");
}
