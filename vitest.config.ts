import { readdirSync, readFileSync } from "node:fs";
import { defineConfig } from "vitest/config";

// No test measures time, so the timeouts only have to end a hang.
const timeouts = { testTimeout: 300_000, hookTimeout: 120_000 };
// These need outside data, other programs or the npm registry. Each has an npm script of its name.
const APART = ["conformance", "browser", "package", "gnucobol", "simh", "cluster"];
/** What the quick and the long run have in common. */
const common = {
  exclude: APART.map((name) => `tests/${name}/**`),
  isolate: false,
  setupFiles: ["tests/support/setup.ts"],
  ...timeouts,
};

/** The test files that do more in the long run. The others would only repeat themselves. */
const deepFiles = readdirSync("tests", { recursive: true })
  .map((name) => `tests/${name}`.replaceAll("\\", "/"))
  .filter((path) => path.endsWith(".test.ts"))
  .filter((path) => readFileSync(path, "utf8").includes('/support/depth.ts"'));

export default defineConfig({
  test: {
    projects: [
      { test: { name: "unit", include: ["tests/**/*.test.ts"], ...common } },
      {
        test: {
          name: "long",
          include: deepFiles,
          env: { KSAM_DEPTH: "long" },
          ...common,
          testTimeout: 1_800_000,
        },
      },
      ...APART.map((name) => ({
        test: { name, include: [`tests/${name}/**/*.test.ts`], ...timeouts },
      })),
    ],
  },
});
