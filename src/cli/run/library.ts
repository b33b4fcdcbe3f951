/** Builds the library against the installed libcob, once, and keeps it in the user's cache. */
import { createHash, randomUUID } from "node:crypto";
import { isAbsolute, join } from "node:path";
import { fileURLToPath } from "node:url";
import { LIBRARY_SOURCE } from "../../cobol/mod.ts";
import { Failure } from "../failure.ts";
import { findExecutable } from "./executable.ts";

/** The library depends on the layout of libcob's structures, and on how cobc calls its verbs. */
const TRIED_LIBCOB = "3.1.2";
/** A process that has loaded the library ends at once with this code, if KSAM_RUN_PROBE is set. */
const PROBE_EXIT_CODE = 80;
const SOURCES = ["verbs.c", "assign.c", "assign.h", "keys.c", "keys.h", "link.c", "link.h"]
  .map((name) => fileURLToPath(new URL(name, LIBRARY_SOURCE)));
const FLAGS = [
  ...["-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-pthread", "-Wl,-z,lazy"],
  `-DTRIED_LIBCOB="${TRIED_LIBCOB}"`,
  `-DPROBE_EXIT_CODE=${PROBE_EXIT_CODE}`,
];

/** What `cobc --info` tells. */
interface Installation {
  compiler: string;
  includes: string[];
}

/** Returns the path of a library that is known to load. `folder` is this run's own, and private. */
export function prepareLibrary(folder: string): string {
  const { compiler, includes } = findInstallation();
  const hash = createHash("sha256").update(JSON.stringify([Deno.build.target, FLAGS, includes]));
  for (const source of SOURCES) hash.update(Deno.readFileSync(source));
  const name = `libksam-cobol-${TRIED_LIBCOB}-${hash.digest("hex").slice(0, 16)}.so`;
  const path = join(findCache(folder) ?? folder, name);
  // LD_PRELOAD takes a space or a colon for the end of a path.
  const preloaded = /[\s:]/.test(path) ? join(folder, name) : path;
  if (preloaded !== path) Deno.symlinkSync(path, preloaded);
  if (loads(preloaded)) return preloaded;
  build(compiler, includes, path);
  if (loads(preloaded)) return preloaded;
  throw new Failure(`The system will not load ${path}. Name another folder in XDG_CACHE_HOME.`);
}

function findInstallation(): Installation {
  const cobc = findExecutable("cobc");
  if (!cobc) {
    throw new Failure(
      `ksam run needs GnuCOBOL ${TRIED_LIBCOB} and its C compiler, and there is no cobc in PATH.`,
    );
  }
  const info = run(cobc, ["--info"]).text;
  const version = info.match(/GnuCOBOL\) (\S+)/)?.[1];
  if (!`${version}.`.startsWith(`${TRIED_LIBCOB}.`)) {
    throw new Failure(
      `${cobc} is ${version ? `GnuCOBOL ${version}` : "of no known version"}, and ksam run has ` +
        `been tried only with the libcob of ${TRIED_LIBCOB}.`,
    );
  }
  const cflags = info.match(/^COB_CFLAGS +:(.*(?:\n +.*)*)/m)?.[1] ?? "";
  return {
    compiler: Deno.env.get("CC") || Deno.env.get("COB_CC") ||
      (info.match(/^COB_CC +: (.+)/m)?.[1] ?? "cc"),
    includes: cflags.match(/(?<=\s)-I\S+/g) ?? [],
  };
}

/** A cache that another user could write to is not used, since its code runs in our programs. */
function findCache(ownFolder: string): string | undefined {
  const home = Deno.env.get("XDG_CACHE_HOME") || join(Deno.env.get("HOME") ?? "", ".cache");
  if (!isAbsolute(home)) return undefined;
  const cache = join(home, "ksam");
  try {
    Deno.mkdirSync(cache, { recursive: true, mode: 0o700 });
    Deno.removeSync(Deno.makeTempFileSync({ dir: cache }));
    const { isDirectory, uid, mode } = Deno.lstatSync(cache);
    return isDirectory && uid === Deno.statSync(ownFolder).uid && !(mode! & 0o022)
      ? cache
      : undefined;
  } catch {
    return undefined;
  }
}

/** The loader skips with a mere warning a library that it cannot load, so that is tried first. */
function loads(library: string): boolean {
  const env = { LD_PRELOAD: library, KSAM_RUN_PROBE: "1" };
  return run("/bin/sh", ["-c", ":"], env).code === PROBE_EXIT_CODE;
}

/** The library gets its name by a rename, so that a run beside this one never loads half of it. */
function build(compiler: string, includes: string[], path: string): void {
  const [name, ...flags] = compiler.trim().split(/\s+/) as [string, ...string[]];
  const program = findExecutable(name);
  if (!program) {
    throw new Failure(
      `ksam run needs a C compiler once, and there is no ${name}. Install it, or set CC.`,
    );
  }
  const part = `${path}.${randomUUID()}`;
  const sources = SOURCES.filter((source) => source.endsWith(".c"));
  const { code, text } = run(program, [
    ...flags,
    ...FLAGS,
    ...includes,
    ...sources,
    "-ldl",
    "-o",
    part,
  ]);
  if (code !== 0) {
    const why = text.match(/^.*error.*$/m)?.[0] ?? `it ended with the code ${code}`;
    throw new Failure(`The C compiler ${name} could not build the library for ksam run: ${why}`);
  }
  try {
    Deno.renameSync(part, path);
  } catch (error) {
    throw new Failure(`The C compiler ${name} has left no library: ${(error as Error).message}`);
  }
}

function run(
  program: string,
  args: string[],
  env: Record<string, string> = {},
): { code: number; text: string } {
  try {
    const { code, stdout, stderr } = new Deno.Command(program, {
      args,
      env: { LC_ALL: "C", ...env },
      stdin: "null",
    }).outputSync();
    const decoder = new TextDecoder();
    return { code, text: decoder.decode(stdout) + decoder.decode(stderr) };
  } catch (error) {
    throw new Failure(`Cannot start ${program}: ${(error as Error).message}`);
  }
}
