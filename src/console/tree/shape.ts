/** The tree laid out in rows: each block spans the data blocks below it, and the free chain is last. */
export interface BlockInfo {
  number: number;
  kind: "root" | "index" | "data" | "free";
  father?: number;
  depth?: number;
  order: number;
  records: number;
  freeBytes: number;
}

/** `start` and `end` are shares of the picture's whole width. */
export interface Box extends BlockInfo {
  row: number;
  start: number;
  end: number;
  fullness: number;
}

export class Shape {
  /** Each row has its boxes from left to right. */
  readonly rows: Box[][] = [];
  readonly byNumber = new Map<number, Box>();
  /** The share of the width that the narrowest box has. */
  readonly unit: number;

  constructor(blocks: BlockInfo[], blockSize: number) {
    const boxes = blocks.toSorted((a, b) => a.order - b.order)
      .map((block) => ({
        ...block,
        row: block.depth ?? 0,
        start: 1,
        end: 0,
        fullness: block.kind === "free" ? 0 : 1 - block.freeBytes / blockSize,
      }));
    const { data = [], free = [] } = Object.groupBy(boxes, ({ kind }) => kind);
    const freeRow = data.reduce((deepest, { row }) => Math.max(deepest, row), 0) + 1;
    const freeUnit = 1 / Math.max(data.length, free.length);
    this.unit = freeUnit;

    data.forEach((box, i) =>
      Object.assign(box, { start: i / data.length, end: (i + 1) / data.length })
    );
    free.forEach((box, i) =>
      Object.assign(box, { row: freeRow, start: i * freeUnit, end: (i + 1) * freeUnit })
    );
    for (const box of boxes) {
      this.byNumber.set(box.number, box);
      (this.rows[box.row] ??= []).push(box);
    }
    for (const son of this.rows.slice(1, freeRow).reverse().flat()) {
      const father = this.byNumber.get(son.father!)!;
      father.start = Math.min(father.start, son.start);
      father.end = Math.max(father.end, son.end);
    }
  }

  /** The index in its row of the first box that ends after `share`. */
  indexAt(row: number, share: number): number {
    const boxes = this.rows[row] ?? [];
    let [low, high] = [0, boxes.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (boxes[middle]!.end > share) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  at(row: number, share: number): Box | undefined {
    const box = this.rows[row]?.[this.indexAt(row, share)];
    return box && box.start <= share ? box : undefined;
  }

  /** Where an arrow key leads. */
  neighbour(box: Box, key: string): Box | undefined {
    const index = this.indexAt(box.row, box.start);
    if (key === "ArrowLeft") return this.rows[box.row]![index - 1];
    if (key === "ArrowRight") return this.rows[box.row]![index + 1];
    if (key === "ArrowUp") return this.at(box.row - 1, box.start);
    return key === "ArrowDown" ? this.at(box.row + 1, box.start) : undefined;
  }
}
