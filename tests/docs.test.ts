import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const ROOT = join(import.meta.dirname, "..");
const pages = readdirSync(`${ROOT}/docs`).filter((name) => name.endsWith(".md")).map((name) =>
  `docs/${name}`
);
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const anchorsOf = (path) =>
  read(path).match(/(?<=^#+ ).*/gm).map((title) =>
    title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
  );

test.each(["README.md", "CHANGELOG.md", "SECURITY.md", ...pages])(
  "the links of %s lead somewhere",
  (page) => {
    const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(
      ([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  },
);

test("the README lists every page", () => {
  expect(pages.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});
