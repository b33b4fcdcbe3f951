/** Getting images to where they belong on the disk, after an event has changed whose they are. */
import { checksumsPath, type Directory, imagePath, laterImagePath } from "../base/directory.ts";
import { invariant } from "../base/invariant.ts";
import type { Image } from "../image/image.ts";

/** What a checkpoint does to the names on the disk. Doing it twice does no harm. */
export interface Moves {
  removals: string[];
  moves: { from: string; to: string }[];
}

/** A file's first image has the file's name. The others are named for their id, and never move. */
export function homePath(fileName: string, imageId: string, index: number): string {
  return index === 0 ? imagePath(fileName) : laterImagePath(imageId);
}

/** Does not pause, so no reader sees it half done. */
export function moveImages(directory: Directory, { removals, moves }: Moves): void {
  for (const path of removals) directory.remove(path);
  for (const { from, to } of moves) if (directory.exists(from)) directory.rename(from, to);
}

/** The work that one event leaves for the next checkpoint. No other event may come before that. */
export class Placement {
  readonly #retired: { image: Image; path: string }[] = [];
  readonly #moves: { image: Image; from: string; to: string }[] = [];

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

  /** These are all the images of the file `name`. */
  bringHome(name: string, images: Image[]): void {
    images.forEach((image, index) => {
      const to = homePath(name, image.id, index);
      if (image.path !== to) this.#moves.push({ image, from: image.path, to });
    });
  }

  get plan(): Moves {
    const moves = this.#moves.map(({ from, to }) => ({ from, to }));
    const targets = new Set(moves.map(({ to }) => to));
    // Otherwise a second run could not tell an old image from its successor.
    invariant(
      moves.every(({ from }) => !targets.has(from)),
      "no image moves to where one moves from",
    );
    const removals = this.#retired.flatMap(({ image, path }) => [path, checksumsPath(image.id)]);
    // An image that another is moved over needs no removal, and a second run would remove that other.
    return { removals: removals.filter((path) => !targets.has(path)), moves };
  }

  /** The paths that hold an image, or its checksums, only until the next checkpoint. */
  get vacatedPaths(): string[] {
    const { removals, moves } = this.plan;
    return [...removals, ...moves.map(({ from }) => from)];
  }

  /** Call this only once `plan` is durable. */
  carryOut(directory: Directory): void {
    for (const { image } of this.#retired) image.setAside();
    moveImages(directory, { removals: this.plan.removals, moves: [] });
    for (const { image, from, to } of this.#moves) {
      moveImages(directory, { removals: [], moves: [{ from, to }] });
      image.path = to;
    }
  }
}
