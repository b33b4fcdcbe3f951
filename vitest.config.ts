import { defineConfig } from "vitest/config";

// No test measures time, so the timeouts only have to end a hang.
const timeouts = { testTimeout: 300_000, hookTimeout: 120_000 };
// These need outside data, a browser, and the npm registry. Each has an npm script of its name.
const APART = ["conformance", "browser", "package"];

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "unit",
          include: ["tests/**/*.test.ts"],
          exclude: APART.map((name) => `tests/${name}/**`),
          ...timeouts,
        },
      },
      ...APART.map((name) => ({
        test: { name, include: [`tests/${name}/**/*.test.ts`], ...timeouts },
      })),
    ],
  },
});
