/** A screen of 24 lines of 80 columns, and what each key does to it. */
const ROWS = 24;
export const COLUMNS = 80;
const CELLS = ROWS * COLUMNS;

export interface Screen {
  /** All lines, end to end. */
  cells: string;
  cursor: number;
  inserting: boolean;
}

export function screenOf(lines: string[] = []): Screen {
  const cells = lines.slice(0, ROWS).map((line) => line.padEnd(COLUMNS).slice(0, COLUMNS)).join("");
  return { cells: cells.padEnd(CELLS), cursor: 0, inserting: false };
}

export function linesOf({ cells }: Screen): string[] {
  return Array.from({ length: ROWS }, (_, row) => cells.slice(row * COLUMNS, (row + 1) * COLUMNS));
}

export function movedTo(screen: Screen, cursor: number): Screen {
  return { ...screen, cursor: (cursor + CELLS) % CELLS };
}

/** Types or pastes text, in capitals. A line break after a full line moves no further. */
export function typed(start: Screen, text: string): Screen {
  let screen = start;
  text.split(/\r\n?|\n/).forEach((line, i, lines) => {
    const wrapped = i > 0 && lines[i - 1] !== "" && screen.cursor % COLUMNS === 0;
    if (i > 0 && !wrapped) screen = pressed(screen, "NewLine")!;
    for (const character of line.replace(/[^ -~]/gu, " ").toUpperCase()) {
      const kept = screen.inserting ? screen.cursor : screen.cursor + 1;
      screen = movedTo(
        withRest(screen, character + screen.cells.slice(kept, lineEnd(screen))),
        screen.cursor + 1,
      );
    }
  });
  return screen;
}

/** The screen after a key, or undefined for a key that means nothing here. */
export function pressed(screen: Screen, key: string): Screen | undefined {
  const { cells, cursor, inserting } = screen;
  const end = lineEnd(screen);
  const start = end - COLUMNS;
  switch (key) {
    case "ArrowLeft":
      return movedTo(screen, cursor - 1);
    case "ArrowRight":
      return movedTo(screen, cursor + 1);
    case "ArrowUp":
      return movedTo(screen, cursor - COLUMNS);
    case "ArrowDown":
      return movedTo(screen, cursor + COLUMNS);
    case "Home":
      return movedTo(screen, start);
    case "End":
      return movedTo(screen, Math.min(end - 1, start + cells.slice(start, end).trimEnd().length));
    case "PageUp":
      return movedTo(screen, 0);
    case "NewLine":
      return movedTo(screen, end);
    case "Insert":
      return { ...screen, inserting: !inserting };
    case "Delete":
      return withRest(screen, cells.slice(cursor + 1, end));
    case "Backspace":
      if (cursor === start) return screen;
      return withRest(
        movedTo(screen, cursor - 1),
        (inserting ? "" : " ") + cells.slice(cursor, end),
      );
    case "Escape":
      return screenOf();
  }
}

function lineEnd({ cursor }: Screen): number {
  return cursor - cursor % COLUMNS + COLUMNS;
}

/** Replaces the cursor's line from the cursor on. */
function withRest(screen: Screen, rest: string): Screen {
  const { cells, cursor } = screen;
  const end = lineEnd(screen);
  return {
    ...screen,
    cells: cells.slice(0, cursor) + rest.padEnd(end - cursor).slice(0, end - cursor) +
      cells.slice(end),
  };
}
