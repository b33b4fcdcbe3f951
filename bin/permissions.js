// The permissions that each command gets from Deno, worked out from its arguments.
import { existsSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import process from "node:process";

const args = process.argv.slice(2);
export const clusterUrl = option("--cluster", process.env.KSAM_CLUSTER ?? "");

function option(name, fallback) {
  const at = args.findLastIndex((arg) => arg === name || arg.startsWith(`${name}=`));
  if (at < 0) return fallback;
  return (args[at] === name ? args[at + 1] : args[at].slice(name.length + 1)) || fallback;
}

/** A link is allowed with its target. Deno's list cannot hold a comma, so a parent stands in. */
function paths(...names) {
  const targets = names.filter((name) => existsSync(name)).map((name) => realpathSync(name));
  const all = [...names.map((name) => resolve(name)), ...targets];
  return all.map((path) =>
    path.includes(",") ? dirname(path.slice(0, path.indexOf(",") + 1)) : path
  ).join(",");
}

/** A new directory is durable once its parent is synced, and a sync needs the right to read. */
function withParentIfNew(path) {
  let existing = resolve(path);
  while (!existsSync(existing) && existing !== dirname(existing)) existing = dirname(existing);
  return [path, existing];
}

/** The certificates that a cluster's URL names, and the folder of PostgreSQL's Unix socket. */
function databasePaths() {
  const query = new URLSearchParams(clusterUrl.split("?")[1]);
  const certificates = ["sslrootcert", "sslcert", "sslkey"].map((name) => query.get(name));
  return {
    certificates: certificates.filter(Boolean),
    sockets: query.getAll("host").filter((host) => host.startsWith("/")),
  };
}

/** `root` is the package's folder, `deno` the binary, and `libc` the C library, if it is known. */
export function permissions({ root, deno, libc }) {
  // It starts a compiler and any program, wherever they are, so narrower rights would guard nothing.
  if (args[0] === "run") return ["--allow-run", "--allow-net", "--allow-read", "--allow-write"];
  const data = option("--data", "./data");
  const token = option("--token-file", join(data, "admin.token"));
  // Which arguments are files is for the command to say, so each may be one.
  const named = args.slice(1).map((arg) => arg.replace(/^--[\w-]+=/, "")).filter(Boolean);
  const outputs = named.flatMap((name) => [name, `${name}.part`]);
  // The members that a copybook copies lie beside it.
  const inputs = [...named, ...[option("--copybook")].filter(Boolean).map(dirname)];
  const { certificates, sockets } = databasePaths();
  switch (args[0]) {
    case "serve":
      return [
        "--allow-net",
        `--allow-read=${
          paths(...withParentIfNew(data), root, option("--cert", data), option("--key", data))
        }`,
        `--allow-read=${paths(data, ...certificates, ...sockets)}`,
        `--allow-write=${paths(data, ...sockets)}`,
        // libSQL is a native library, which picks its build by the system's C library.
        `--allow-ffi=${paths(dirname(dirname(createRequire(import.meta.url).resolve("libsql"))))}`,
        // Only the C library can look at a socket that Deno serves.
        ...libc ? [`--allow-ffi=${paths(libc)}`] : [],
        // SQL runs in a second process of this runtime, which is given next to no permissions.
        `--allow-run=${deno.replaceAll(",", ",,")}`,
        "--allow-sys",
      ];
    case "status":
    case "files":
    case "list":
    case "query":
    case "get":
    case "put":
    case "delete":
    case "audit":
    case "types":
    case "user":
    case "generation":
    case "compare":
    case "undo":
    case "protect":
    case "demo":
    case "fal":
      return ["--allow-net", `--allow-read=${paths(token)}`];
    case "import":
    case "redefine":
      return ["--allow-net", `--allow-read=${paths(token, ...inputs)}`];
    case "sql":
    case "job": {
      // A statement is no file's name, and only `job put` has a file among its other arguments.
      const output = option("--output");
      const written = output ? [output, `${output}.part`] : [];
      const read = [option("--file"), output && dirname(output), ...args[1] === "put" ? named : []];
      return [
        "--allow-net",
        `--allow-read=${paths(token, ...written, ...read.filter(Boolean))}`,
        ...output ? [`--allow-write=${paths(...written)}`] : [],
      ];
    }
    case "pdp11":
      // SIMH is not confined, and Deno links an image into SIMH's folder only with full rights.
      if (args[1] === "run") return ["--allow-run", "--allow-read", "--allow-write"];
      if (named.length === 0) return [];
      // Unless it is named, a result goes beside its input.
      return [
        `--allow-read=${paths(root, ...named)}`,
        `--allow-write=${paths(...named.map(dirname))}`,
      ];
    case "convert":
      if (named.length === 0) return [];
      return [`--allow-read=${paths(...inputs, ...outputs)}`, `--allow-write=${paths(...outputs)}`];
    case "replay": {
      const written = args.includes("--update") ? named : [option("--junit")].filter(Boolean);
      return [
        ...named.length > 0 ? [`--allow-read=${paths(...named)}`] : [],
        ...written.length > 0 ? [`--allow-write=${paths(...written)}`] : [],
      ];
    }
    case "restore":
      return [
        `--allow-read=${paths(...withParentIfNew(data), ...named)}`,
        `--allow-write=${paths(data)}`,
      ];
    case "backup":
    case "export":
      if (named.length === 0) return [];
      return [
        "--allow-net",
        // The folder is synced once the download has its name.
        `--allow-read=${paths(token, ...outputs, ...named.map(dirname))}`,
        `--allow-write=${paths(...outputs)}`,
      ];
    default:
      return named.length > 0 ? [`--allow-read=${paths(...named)}`] : [];
  }
}
