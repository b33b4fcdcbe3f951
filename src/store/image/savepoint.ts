import type { Blocks, Savepoint as BlockSavepoint } from "../../ksam/mod.ts";

/**
 * What it takes to undo a change to any number of images. `stop` ends the change, and `keep` or
 * `undo` must follow. A later savepoint must be undone before an earlier one.
 */
export class Savepoint {
  readonly #images: { blocks: Blocks; old: BlockSavepoint }[] = [];
  readonly #steps: (() => void)[] = [];

  /** Runs a change that is kept if it ends well, and undone if it throws. */
  static atomically(change: (savepoint: Savepoint) => void): void {
    const savepoint = new Savepoint();
    try {
      change(savepoint);
    } catch (error) {
      savepoint.stop();
      savepoint.undo();
      throw error;
    }
    savepoint.stop();
    savepoint.keep();
  }

  /** The size of the blocks that have changed under it, each of which it may have a copy of. */
  get sizeBytes(): number {
    return this.#images.reduce((sum, { blocks, old }) => sum + old.length * blocks.blockSize, 0);
  }

  /** Must be called before any of these blocks changes. */
  cover(blocks: Blocks): void {
    for (const image of this.#images) if (image.blocks === blocks) return;
    this.#images.push({ blocks, old: blocks.begin() });
  }

  /** Adds a step that puts back something other than blocks. The steps run newest first. */
  onUndo(step: () => void): void {
    this.#steps.push(step);
  }

  stop(): void {
    for (const { blocks } of this.#images) blocks.stop();
  }

  keep(): void {
    for (const { blocks, old } of this.#images) blocks.discard(old);
  }

  undo(): void {
    for (const { blocks, old } of this.#images) blocks.revert(old);
    for (const step of this.#steps.toReversed()) step();
  }
}
