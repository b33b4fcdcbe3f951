/** Getting images to where they belong on the disk, after an event has changed whose they are. */
import {
  checksumsPath,
  type Directory,
  FILES,
  imagePath,
  laterImagePath,
} from "../base/directory.ts";
import { isGenerationName } from "../base/generation-names.ts";
import { invariant } from "../base/invariant.ts";
import type { Image } from "../image/image.ts";

/** What a checkpoint does to the names on the disk. Doing it twice does no harm. */
export interface Moves {
  removals: string[];
  moves: { from: string; to: string }[];
  /** The moves that come first, since each frees a path for the image that waits at `successor`. */
  handovers?: { from: string; to: string; successor: string }[];
}

/** A file's first image has the file's name. All others, and a generation's, are named for their id. */
export function homePath(fileName: string, imageId: string, index: number): string {
  return index === 0 && !isGenerationName(fileName) ? imagePath(fileName) : laterImagePath(imageId);
}

/**
 * Makes a plan's handovers durable. Until they are, a power loss could keep a successor's move
 * without them, and the old image would be gone. Once a successor has moved, `from` is its path.
 */
export async function handOver(
  directory: Directory,
  { handovers = [] }: Moves,
  onMoved?: (from: string, to: string) => void,
): Promise<void> {
  for (const { from, to, successor } of handovers) {
    if (directory.exists(successor) && directory.exists(from)) directory.rename(from, to);
    onMoved?.(from, to);
  }
  if (handovers.length > 0) await directory.syncDirectory(FILES);
}

/** Does not pause, so no reader sees it half done. */
export function moveImages(directory: Directory, { removals, moves }: Moves): void {
  for (const path of removals) directory.remove(path);
  for (const { from, to } of moves) if (directory.exists(from)) directory.rename(from, to);
}

/**
 * The work that events leave for the next checkpoint. Until that has run, no further event may give
 * a file a name or an image. Files may still be dropped, since that is how a full disk gets room.
 */
export class Placement {
  readonly #retired: { image: Image; path: string }[] = [];
  #moves: { image: Image; from: string; to: string }[] = [];
  /** Every path at which the images of dropped files may lie, with their checksums. */
  readonly #droppedPaths = new Set<string>();

  get isEmpty(): boolean {
    return this.#retired.length + this.#moves.length === 0;
  }

  /** The images belong to no file any more. */
  retire(images: Image[]): void {
    for (const image of images) {
      image.retire();
      this.#retired.push({ image, path: image.path });
    }
  }

  /** The images' file is gone, so those that were to move stay where they are. */
  drop(images: Image[]): void {
    this.retire(images);
    const gone = new Set(images);
    const paths = images.flatMap(({ id, path }) => [path, checksumsPath(id)]);
    // A checkpoint that failed may have moved one, and a power loss may yet take that back.
    for (const { image, from, to } of this.#moves) if (gone.has(image)) paths.push(from, to);
    this.#moves = this.#moves.filter(({ image }) => !gone.has(image));
    // The path that a generation was to leave may already be that of its file's new image.
    const targets = new Set(this.#moves.map(({ to }) => to));
    for (const path of paths) if (!targets.has(path)) this.#droppedPaths.add(path);
  }

  isDropped(imageId: string): boolean {
    return this.#droppedPaths.has(checksumsPath(imageId));
  }

  /**
   * Removes the images of dropped files with no plan, for which a full disk has no room. A recovery
   * that misses them leaves the file behind, until it comes to the event that drops it.
   */
  freeDropped(directory: Directory): void {
    for (const { image, path } of this.#retired) if (this.#droppedPaths.has(path)) image.setAside();
    moveImages(directory, { removals: [...this.#droppedPaths], moves: [] });
  }

  /** These are all the images of the file `name`. */
  bringHome(name: string, images: Image[]): void {
    images.forEach((image, index) => {
      const to = homePath(name, image.id, index);
      if (image.path !== to) this.#moves.push({ image, from: image.path, to });
    });
  }

  get plan(): Moves {
    const targets = new Map(this.#moves.map(({ from, to }) => [to, from]));
    const [moves, handovers]: [Moves["moves"], NonNullable<Moves["handovers"]>] = [[], []];
    for (const { from, to } of this.#moves) {
      const successor = targets.get(from);
      if (successor === undefined) moves.push({ from, to });
      else handovers.push({ from, to, successor });
    }
    // Otherwise a second run could not tell an old image from its successor.
    invariant(
      handovers.every(({ successor }) => !targets.has(successor)),
      "no image moves to where a successor waits",
    );
    const retired = this.#retired.flatMap(({ image, path }) => [path, checksumsPath(image.id)]);
    const removals = [...new Set([...retired, ...this.#droppedPaths])];
    // An image that another is moved over needs no removal, and a second run would remove that other.
    return { removals: removals.filter((path) => !targets.has(path)), moves, handovers };
  }

  /** The paths that hold an image, or its checksums, only until the next checkpoint. */
  get vacatedPaths(): string[] {
    const { removals, moves } = this.plan;
    return [...removals, ...moves.map(({ from }) => from)];
  }

  /** Call this only once `plan` is durable. */
  async carryOut(directory: Directory): Promise<void> {
    const { plan } = this;
    const images = new Map(this.#moves.map(({ image, from }) => [from, image]));
    const noteMove = (from: string, to: string): void => void (images.get(from)!.path = to);
    await handOver(directory, plan, noteMove);
    for (const { image } of this.#retired) image.setAside();
    moveImages(directory, { removals: plan.removals, moves: [] });
    for (const move of plan.moves) {
      moveImages(directory, { removals: [], moves: [move] });
      noteMove(move.from, move.to);
    }
  }
}
