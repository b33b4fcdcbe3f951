import type { JSX, RefObject } from "preact";
import type { Spot } from "./reply.tsx";
import { COLUMNS, linesOf, movedTo, pressed, type Screen, typed } from "./screen.ts";

const RULER = Array.from({ length: COLUMNS / 10 }, (_, tens) => `····+····${tens + 1}`).join("");

interface Props {
  screen: Screen;
  /** The field that the last reply refused. */
  refused?: Spot;
  change(change: (screen: Screen) => Screen): void;
  transmit(): void;
  /** The box that takes the keys. It lies unseen, so that a phone's keyboard and pasting work too. */
  keyboard: RefObject<HTMLTextAreaElement | null>;
}

export function Display({ screen, refused, change, transmit, keyboard }: Props): JSX.Element {
  const [row, column] = [Math.floor(screen.cursor / COLUMNS), screen.cursor % COLUMNS];
  /** Draws the part of a line from `start` on, with the cursor if it lies there. */
  const marked = (text: string, start = 0): JSX.Element | string => {
    const at = column - start;
    return at < 0 || at >= text.length ? text : (
      <>
        {text.slice(0, at)}
        <mark class={screen.inserting ? "inserting" : undefined}>{text[at]}</mark>
        {text.slice(at + 1)}
      </>
    );
  };
  const drawn = (line: string, own: number): JSX.Element | string => {
    const part = (start: number, end: number): JSX.Element | string =>
      own === row ? marked(line.slice(start, end), start) : line.slice(start, end);
    if (refused?.line !== own + 1) return part(0, COLUMNS);
    const [first, last] = refused.columns!;
    return (
      <>
        {part(0, first - 1)}
        <span class="refused">{part(first - 1, last)}</span>
        {part(last, COLUMNS)}
      </>
    );
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const key = event.key === "Enter" && event.shiftKey ? "NewLine" : event.key;
    const modified = event.ctrlKey || event.metaKey || event.altKey;
    const ours = key === "Enter" || (!modified && pressed(screen, key));
    if (event.isComposing || !ours) return;
    event.preventDefault();
    if (key === "Enter") transmit();
    else change((now) => pressed(now, key)!);
  };
  const takeText = (
    { currentTarget: box, isComposing }: {
      currentTarget: HTMLTextAreaElement;
      isComposing?: boolean;
    },
  ): void => {
    if (isComposing) return;
    const text = box.value;
    box.value = "";
    change((now) => typed(now, text));
  };
  const place = (own: number) => (event: MouseEvent): void => {
    const { left, width } = (event.currentTarget as Element).getBoundingClientRect();
    const clicked = Math.min(COLUMNS - 1, Math.floor((event.clientX - left) / width * COLUMNS));
    change((now) => movedTo(now, own * COLUMNS + clicked));
  };

  return (
    <div
      class="terminal"
      onClick={() =>
        getSelection()!.isCollapsed && keyboard.current!.focus({ preventScroll: true })}
    >
      <textarea
        ref={keyboard}
        aria-label="Terminal screen"
        autocapitalize="characters"
        autocomplete="off"
        spellcheck={false}
        onKeyDown={onKeyDown}
        onInput={takeText}
        onCompositionEnd={takeText}
      />
      <div class="glass">
        <div class="ruler">
          <span class="gutter" />
          {marked(RULER)}
        </div>
        {linesOf(screen).map((line, own) => (
          <div key={own}>
            <span class="gutter">{own + 1}</span>
            <span class="line" onClick={place(own)}>{drawn(line, own)}</span>
          </div>
        ))}
        <div class="ruler">
          <span class="gutter" />line {row + 1}, column {column + 1},{" "}
          {screen.inserting ? "insert" : "overtype"}
        </div>
      </div>
    </div>
  );
}
