import { defineConfig } from "vitest/config";

// No test measures time, so the timeouts only have to end a hang.
const timeouts = { testTimeout: 300_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "unit",
          include: ["tests/**/*.test.ts"],
          exclude: ["tests/conformance/**"],
          ...timeouts,
        },
      },
      { test: { name: "conformance", include: ["tests/conformance/**/*.test.ts"], ...timeouts } },
    ],
  },
});
