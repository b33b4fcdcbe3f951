/**
 * Items in the order of their last use, as a ring. The links lie in two small arrays: in the items
 * themselves, every use of a block would cost two more cache misses.
 */
export class Recency<Item> {
  /** Place 0 holds no item. It comes after the newest, and before the oldest. */
  readonly #items: (Item | undefined)[] = [undefined];
  readonly #older = [0];
  readonly #newer = [0];
  readonly #vacant: number[] = [];

  get oldest(): Item | undefined {
    return this.#items[this.#newer[0]!];
  }

  /** Adds an item as the newest, and returns its place. */
  add(item: Item): number {
    const place = this.#vacant.pop() ?? this.#items.length;
    this.#items[place] = item;
    this.#link(place);
    return place;
  }

  touch(place: number): void {
    if (place === this.#older[0]) return;
    this.#unlink(place);
    this.#link(place);
  }

  remove(place: number): void {
    this.#unlink(place);
    this.#items[place] = undefined;
    this.#vacant.push(place);
  }

  #link(place: number): void {
    const newest = this.#older[0]!;
    this.#older[place] = newest;
    this.#newer[place] = 0;
    this.#newer[newest] = this.#older[0] = place;
  }

  #unlink(place: number): void {
    const older = this.#older[place]!;
    const newer = this.#newer[place]!;
    this.#newer[older] = newer;
    this.#older[newer] = older;
  }
}
