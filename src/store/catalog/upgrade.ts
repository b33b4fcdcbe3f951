/** Bringing a data directory of an earlier format up to the present one, at the start. */
import { type Directory, FORMAT_FILE, FORMAT_VERSION } from "../base/directory.ts";
import { StoreError } from "../base/errors.ts";
import { fromFormat1 } from "../journal/events.ts";
import { finishCheckpoint } from "./checkpoint-plan.ts";
import { CATALOG_FILE, saveCatalog } from "./saved-catalog.ts";

/** By the version that each step starts from. A step that a crash cuts short is run again. */
const STEPS: Record<number, (directory: Directory) => Promise<void>> = {
  /** Each file gets a list of images. */
  async 1(directory: Directory): Promise<void> {
    if (!directory.exists(CATALOG_FILE)) return;
    const state = await finishCheckpoint(directory);
    // The new count also outdates a plan of format 1 that could not be removed.
    const checkpoint = state.checkpoint + 1;
    await saveCatalog(directory, { ...state, checkpoint, files: state.files.map(fromFormat1) });
  },
};

/** The format file holds a version, or during an upgrade the two versions of the present step. */
const VERSION = /^(\d)(?: to (\d))?$/;

/** The version of the directory's data, if it has any. It refuses a newer one, and writes nothing. */
export function readFormat(directory: Directory): number | undefined {
  if (!directory.exists(FORMAT_FILE)) return undefined;
  const text = directory.readText(FORMAT_FILE).trim();
  const [, from, to = from] = VERSION.exec(text) ?? [];
  if (Number(from) >= 1 && Number(to) <= FORMAT_VERSION) return Number(from);
  throw new StoreError(
    "unusable-directory",
    `${directory.root} has format version ${text.slice(0, 20)}, and this release reads only ` +
      `versions 1 to ${FORMAT_VERSION}. Use a newer KSAM Server.`,
  );
}

/** Call this with the directory locked. A new directory is only marked with the present version. */
export async function upgrade(directory: Directory): Promise<void> {
  const found = readFormat(directory);
  if (found === FORMAT_VERSION) return;
  // A directory that has lost its format file may be of any age, and no step harms a newer one.
  const first = found ?? (directory.exists(CATALOG_FILE) ? 1 : FORMAT_VERSION);
  for (let version = first; version < FORMAT_VERSION; version++) {
    // From here on the older release refuses the directory, and so never sees half a step.
    await directory.replaceText(FORMAT_FILE, `${version} to ${version + 1}\n`);
    await STEPS[version]!(directory);
  }
  await directory.replaceText(FORMAT_FILE, `${FORMAT_VERSION}\n`);
}
