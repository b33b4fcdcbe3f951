import { spawnSync } from "node:child_process";
import { expect } from "vitest";
import { ROOT } from "../support/server-process.ts";

/** Outside data, and an independent checker of images, kept beside the checkout. */
export const SHARED = `${ROOT}../shared`;

export function expectCheckerAccepts(path, flags = ["--tidy"]) {
  const { status, stderr, stdout } = spawnSync("python3", [
    `${SHARED}/tools/ksamcheck.py`,
    ...flags,
    path,
  ], { encoding: "utf8" });
  expect([status, stderr]).toEqual([0, ""]);
  return JSON.parse(stdout);
}
