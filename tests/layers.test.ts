import { expect, test } from "vitest";

/** A layer imports only those below it, and them only through their mod.ts. */
const LAYERS = ["ksam", "layout", "store", "transfer", "routes", "cli"];
const SOURCE = new URL("../src/", import.meta.url);

function importsOf(layer) {
  return [...Deno.readDirSync(new URL(layer, SOURCE))].flatMap(({ name }) => {
    const text = Deno.readTextFileSync(new URL(`${layer}/${name}`, SOURCE));
    return [...text.matchAll(/\bfrom "([^"]+)"/g)].map((match) => match[1]);
  });
}

test("every folder of the source is a layer", () => {
  expect([...Deno.readDirSync(SOURCE)].map(({ name }) => name).sort()).toEqual(LAYERS.toSorted());
});

test.each(LAYERS)("%s imports one way", (layer) => {
  const allowed = [
    ...LAYERS.slice(0, LAYERS.indexOf(layer)).map((lower) => `../${lower}/mod.ts`),
    "../../package.json",
  ];
  expect(importsOf(layer).filter((path) => path.startsWith("..") && !allowed.includes(path)))
    .toEqual([]);
});

test("the engine has no dependencies", () => {
  expect(importsOf("ksam").filter((path) => !/^(\.\/|node:)/.test(path))).toEqual([]);
});
