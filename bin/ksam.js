#!/usr/bin/env node
// The `ksam` command. It runs under Node, and starts Deno with only the permissions needed.
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { clusterUrl, permissions } from "./permissions.js";

const root = dirname(dirname(fileURLToPath(import.meta.url)));
// Deno runs no TypeScript under node_modules, so the package has built JavaScript instead.
const inCheckout = existsSync(join(root, "src"));
const args = process.argv.slice(2);

/** The binary itself, since the package's own launcher does not pass signals on. */
function denoBinary() {
  const require = createRequire(import.meta.url);
  const folder = dirname(require.resolve("deno/package.json"));
  const binary = join(folder, process.platform === "win32" ? "deno.exe" : "deno");
  return existsSync(binary) ? binary : require("deno/install_api.cjs").runInstall();
}

/** Two facts that the server needs, and for which Deno has no call. */
function systemFacts() {
  process.report.excludeNetwork = true;
  const { userLimits, sharedObjects = [] } = process.report.getReport();
  return {
    KSAM_OPEN_FILES: String(userLimits?.open_files?.soft ?? ""),
    KSAM_LIBC: sharedObjects.find((path) => /\/(libc\.so\.6|libSystem\.B\.dylib)$/.test(path)) ??
      "",
  };
}
const facts = args[0] === "serve" ? systemFacts() : {};

const v8Flags = [
  // A larger young generation is no faster, and costs 35 MiB.
  "--max-semi-space-size=8",
  // Pretenuring takes the rows of a batch for long-lived, and adds 30 MiB to the peak of an import.
  "--no-allocation-site-pretenuring",
  // Left alone, V8 lets the heap grow to four times what is alive before it collects.
  "--heap-growing-percent=25",
];
if (clusterUrl) {
  v8Flags.push(
    // With so little growth, a follower would collect its small heap in full each second.
    "--initial-old-space-size=64",
    // A collection in a quiet spell discards compiled code, which every node must then make again.
    "--no-memory-reducer",
  );
}

const binary = denoBinary();
const deno = spawn(binary, [
  "run",
  "--quiet",
  "--no-prompt",
  // A request's signal then fires only when its client has gone, and Deno prints no warning of it.
  "--unstable-no-legacy-abort",
  `--v8-flags=${v8Flags}`,
  ...inCheckout
    ? [`--config=${join(root, "deno.json")}`]
    : ["--no-config", "--node-modules-dir=manual"],
  "--allow-env",
  ...permissions({ root, deno: binary, libc: facts.KSAM_LIBC }),
  join(root, inCheckout ? "src/cli/main.ts" : "dist/cli/main.js"),
  ...args,
], {
  // A server watches this pipe, and stops when it closes: it must not outlive a killed launcher.
  stdio: [args[0] === "serve" ? "pipe" : "inherit", "inherit", "inherit"],
  env: {
    // Once glibc has freed a large buffer, it cuts later ones from its heap, which seldom shrinks.
    // With fixed thresholds it gives them back to the system.
    MALLOC_MMAP_THRESHOLD_: String(2 ** 20),
    MALLOC_TRIM_THRESHOLD_: String(2 ** 22),
    // Requests are served in runs, which free more pieces at once than glibc keeps at hand.
    GLIBC_TUNABLES: "glibc.malloc.tcache_count=64",
    ...process.env,
    DENO_NO_UPDATE_CHECK: "1",
    KSAM_LAUNCHED: "1",
    ...facts,
  },
});

const signals = ["SIGINT", "SIGTERM", "SIGHUP"];
if (args[0] === "run") signals.push("SIGQUIT", "SIGUSR1", "SIGUSR2");
for (const signal of signals) process.on(signal, () => deno.kill(signal));
deno.on("error", (error) => {
  console.error(`ksam: cannot start Deno (${error.message}). Run npm install.`);
  process.exit(1);
});
deno.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
