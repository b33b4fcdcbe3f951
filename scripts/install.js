// Runs before `npm start` and `npm test`, so that both work on a fresh clone.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import process from "node:process";

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// npm rewrites its own copy of the lock file at the end of every install.
if (changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json")) {
  const { status } = spawnSync("npm install --include=dev --no-save", {
    shell: true,
    stdio: "inherit",
  });
  process.exit(status ?? 1);
}
