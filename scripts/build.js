// Builds dist/. With --pages, only the console and the API reference, which a checkout serves from
// there; otherwise also the JavaScript and the types that the package ships in place of src/.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import process from "node:process";
import { build } from "esbuild";

const require = createRequire(import.meta.url);
const folderOf = (name) => dirname(require.resolve(`${name}/package.json`));

/** These tables are larger than the console, which fetches them only for a file that needs them. */
const withoutDoubleBytes = {
  name: "without-double-bytes",
  setup: (bundler) =>
    bundler.onLoad(
      { filter: /double-byte-tables\.ts$/ },
      () => ({ contents: "export const DOUBLE_BYTE_TABLES = {};" }),
    ),
};

async function buildPages() {
  const settings = {
    outdir: "dist/pages",
    bundle: true,
    minify: true,
    charset: "utf8",
    format: "esm",
    jsx: "automatic",
    jsxImportSource: "preact",
    logLevel: "warning",
  };
  await build({
    ...settings,
    entryPoints: [
      { in: "src/console/main.tsx", out: "console" },
      { in: "src/console/styles/console.css", out: "console" },
      { in: "src/console/docs.ts", out: "docs" },
    ],
    plugins: [withoutDoubleBytes],
  });
  await build({ ...settings, entryPoints: ["src/console/double-bytes.ts"] });
  cpSync("src/console/static", "dist/pages", { recursive: true });
  for (
    const name of ["swagger-ui-bundle.js", "swagger-ui.css", "swagger-ui-bundle.js.LICENSE.txt"]
  ) {
    cpSync(join(folderOf("swagger-ui-dist"), name), join("dist/pages", name));
  }
  const licences = ["preact/LICENSE", "swagger-ui-dist/NOTICE", "swagger-ui-dist/LICENSE"]
    .map((path) => path.split("/"))
    .map(([name, file]) =>
      `${name}: ${file}\n\n${readFileSync(join(folderOf(name), file), "utf8")}`
    );
  writeFileSync("dist/pages/LICENSES.txt", licences.join("\n\n"));
}

function compilerOptionsOf(ts) {
  return {
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    rewriteRelativeImportExtensions: true,
    strict: true,
  };
}

/** Writes what the entry points import, with its types. `deno check` has the last word on those. */
function emit(ts, entryPoints, options) {
  const settings = { declaration: true, noCheck: true, types: [], ...options };
  const { diagnostics } = ts.createProgram(entryPoints, { ...compilerOptionsOf(ts), ...settings })
    .emit();
  if (diagnostics.length > 0) {
    throw new Error(ts.flattenDiagnosticMessageText(diagnostics[0].messageText, "\n"));
  }
}

/** File for file, so that the worker and the migrations lie where the source looks for them. */
function buildServer(ts) {
  const compilerOptions = compilerOptionsOf(ts);
  for (const fileName of readdirSync("src", { recursive: true })) {
    if (!fileName.endsWith(".ts") || fileName.startsWith("console")) continue;
    const source = readFileSync(join("src", fileName), "utf8");
    const path = join("dist", fileName.replace(/ts$/, "js"));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, ts.transpileModule(source, { compilerOptions, fileName }).outputText);
  }
  cpSync("src/cobol/library", "dist/cobol/library", { recursive: true });
  cpSync("src/migrations", "dist/migrations", { recursive: true });
  cpSync("src/pdp11/pal", "dist/pdp11/pal", { recursive: true });
  emit(ts, ["src/ksam/library.ts", "src/layout/library.ts"], {
    emitDeclarationOnly: true,
    rootDir: "src",
    outDir: "dist",
  });
}

if (!process.argv.includes("--pages")) {
  rmSync("dist", { recursive: true, force: true });
  const { default: ts } = await import("typescript");
  buildServer(ts);
  await (await import("./client.js")).generateClient();
  emit(ts, ["client/library.ts"], { rootDir: "client", outDir: "dist/client" });
}
await buildPages();
