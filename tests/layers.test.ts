/** The shape of the source: its layers, the rooms within each, and the imports between them. */
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { describe, expect, test } from "vitest";

/** A layer imports only those in the ranks below it, and them only through their mod.ts. */
const RANKS = [
  ["ksam", "layout", "migrations"],
  ["compression", "pdp11"],
  ["store", "console"],
  ["transfer", "shadow", "compat", "dap", "cobol"],
  ["jobs"],
  ["routes"],
  ["cluster"],
  ["cli"],
];

/**
 * The rooms of each layer, lowest first. A room is a folder, and imports only the rooms before it.
 * "." stands for the layer's own files. Its entry points, such as `mod.ts`, may import any room.
 */
const ROOMS = {
  layout: ["base", "pages", "copybook", "codecs", "tree", "records", "plans", "."],
  compression: [".", "training"],
  pdp11: ["base", "assembler", "linker", "."],
  store: [
    "base",
    "access",
    "schema",
    "image",
    "journal",
    "catalog",
    "locks",
    "core",
    "build",
    "ops",
    "import",
    "replica",
    "convert",
    "past",
    "jobs",
    ".",
  ],
  console: [
    ".",
    "tree",
    "records",
    "queries",
    "terminal",
    "loading",
    "past",
    "files",
    "audit",
    "sql",
    "server",
  ],
  transfer: ["base", "binary", "checks", "text", "sheets", "tables", "."],
  shadow: ["base", "mirror", "questions", "."],
  compat: ["values", "storage", "commands", "aims", "pcs", "state", ".", "transcript"],
  dap: ["wire", "files", "link", "access", "."],
  cobol: ["library", "wire", "files", "."],
  jobs: ["base", "reports", "syntax", "engine", "process", "runs", "."],
  cluster: ["base", "database", "directory", "member", "front", "."],
  routes: ["http", "v1", "."],
  cli: [".", "display", "transfer", "jobs", "records", "server", "run", "commands"],
};
const MAX_FILES_SIDE_BY_SIDE = 20;

const SOURCE = join(import.meta.dirname, "../src");
const layers = readdirSync(SOURCE);
const paths = readdirSync(SOURCE, { recursive: true, withFileTypes: true })
  .filter((entry) => entry.isFile())
  .map(({ parentPath, name }) => join(parentPath, name).slice(SOURCE.length + 1))
  .map((path) => path.replaceAll("\\", "/"));
const source = graphOf(
  paths.filter((path) => /\.tsx?$/.test(path))
    .map((path) => [path, readFileSync(join(SOURCE, path), "utf8")]),
);

/**
 * What each file imports in any way, be it a type, a re-export or a lazy `import()`. Packages go by
 * their names, and files by their paths from `src`, which start with "./".
 */
function graphOf(files) {
  const anyImport = /(?:\bfrom |^import |\bimport\(\s*)"([^"\s]+)"(?=;| with|\s*[,)])/gm;
  return new Map(files.map(([path, text]) => [
    `./${path}`,
    [...text.matchAll(anyImport)].map(([, to]) =>
      to.startsWith(".") ? `./${posix.join(posix.dirname(path), to)}` : to
    ),
  ]));
}

/** What a layer imports from outside itself. */
function importsOf(layer) {
  const within = (path) => path.startsWith(`./${layer}/`);
  return [...source].flatMap(([path, imports]) => within(path) ? imports : [])
    .filter((to) => !within(to));
}

/** The imports within a layer that lead to a later room, or that concern a room with no rank. */
function wrongWayIn(graph, layer, rooms) {
  const within = (path) => path.startsWith(`./${layer}/`);
  const roomOf = (path) => path.split("/").length > 3 ? path.split("/")[2] : ".";
  const rankOf = (path) =>
    /^\.\/\w+\/(mod|main|library)\.tsx?$/.test(path) ? Infinity : rooms.indexOf(roomOf(path));
  return [...graph].filter(([path]) => within(path)).flatMap(([path, imports]) =>
    rankOf(path) < 0
      ? `${path} is in a room that ROOMS does not list`
      : imports.filter((to) => within(to) && rankOf(to) > rankOf(path))
        .map((to) => `${path} -> ${to}`)
  );
}

/** One circle for each import that closes one. */
function circlesIn(graph) {
  const circles = [];
  const done = new Set();
  function visit(path, trail) {
    if (trail.includes(path)) {
      circles.push([...trail.slice(trail.indexOf(path)), path].join(" -> "));
    } else if (!done.has(path)) {
      for (const to of new Set(graph.get(path))) visit(to, [...trail, path]);
      done.add(path);
    }
  }
  for (const path of graph.keys()) visit(path, []);
  return circles;
}

function crowdedFolders(paths) {
  return [...Map.groupBy(paths, (path) => posix.dirname(path))]
    .filter(([folder, files]) => folder !== "ksam" && files.length > MAX_FILES_SIDE_BY_SIDE)
    .map(([folder, files]) => `${folder} has ${files.length} files`);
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

test.each(layers)("the rooms of %s import one way", (layer) => {
  expect(wrongWayIn(source, layer, ROOMS[layer] ?? ["."])).toEqual([]);
});

test("no files import each other in a circle", () => {
  expect(circlesIn(source)).toEqual([]);
});

test("no folder but the engine's has more than 20 files side by side", () => {
  expect(crowdedFolders(paths)).toEqual([]);
});

describe("these checks can fail", () => {
  test.each([
    'import type { A } from "../a.ts";',
    'import {\n  type A,\n} from "../a.ts";',
    'export type { A } from "../a.ts";',
    'export * from "../a.ts";',
    'import "../a.ts";',
    'type A = import("../a.ts").A;',
    'await import(\n  "../a.ts"\n);',
  ])("on a circle that is closed by %j", (text) => {
    const graph = graphOf([
      ["x/a.ts", 'import { b } from "./b.ts";'],
      ["x/b.ts", 'import { c } from "./y/c.ts";'],
      ["x/y/c.ts", text],
    ]);
    expect(circlesIn(graph)).toEqual(["./x/a.ts -> ./x/b.ts -> ./x/y/c.ts -> ./x/a.ts"]);
  });

  test("on an import from a later room, and on a room with no rank", () => {
    const graph = graphOf([
      ["x/low/a.ts", 'import type { B } from "../high/b.ts";'],
      ["x/high/b.ts", 'import { c } from "../low/c.ts";'],
      ["x/new/d.ts", ""],
    ]);
    expect(wrongWayIn(graph, "x", ["low", "high"])).toEqual([
      "./x/low/a.ts -> ./x/high/b.ts",
      "./x/new/d.ts is in a room that ROOMS does not list",
    ]);
  });

  test("on a folder's twenty-first file", () => {
    const files = Array.from({ length: 21 }, (_, i) => `x/y/${i}.ts`);
    expect([crowdedFolders(files.slice(1)), crowdedFolders(files)])
      .toEqual([[], ["x/y has 21 files"]]);
  });
});
