import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";

/** A layer imports only those in the ranks below it, and them only through their mod.ts. */
const RANKS = [
  ["ksam", "layout", "migrations"],
  ["compression"],
  ["store", "console"],
  ["transfer", "shadow", "compat", "dap"],
  ["routes"],
  ["cli"],
];
const SOURCE = join(import.meta.dirname, "../src");
const layers = readdirSync(SOURCE);

/** Packages by name, and files by their path from `src`. */
function importsOf(layer) {
  const names = readdirSync(join(SOURCE, layer), { recursive: true });
  return names.filter((name) => /\.tsx?$/.test(name)).flatMap((name) => {
    const path = join(SOURCE, layer, name);
    return [...readFileSync(path, "utf8").matchAll(/\bfrom "([^"]+)"(?:;| with)/g)].map(([, to]) =>
      to.startsWith(".") ? `./${relative(SOURCE, join(dirname(path), to))}` : to
    );
  }).filter((to) => !to.startsWith(`./${layer}/`));
}

test("every folder of the source is a layer", () => {
  expect(RANKS.flat()).toEqual(expect.arrayContaining(layers));
});

test.each(layers)("%s imports one way", (layer) => {
  const below = RANKS.slice(0, RANKS.findIndex((rank) => rank.includes(layer))).flat();
  const allowed = [...below.map((lower) => `./${lower}/mod.ts`), "./../package.json"];
  expect(importsOf(layer).filter((to) => to.startsWith(".") && !allowed.includes(to))).toEqual([]);
});

test("the engine has no dependencies", () => {
  expect(importsOf("ksam").filter((to) => !to.startsWith("node:"))).toEqual([]);
});

test("the console's bundle takes only Preact and the layout layer", () => {
  const others = importsOf("console").filter((to) => !/^preact\b/.test(to));
  expect(new Set(others)).toEqual(new Set(["./layout/mod.ts"]));
});
