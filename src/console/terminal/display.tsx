import type { JSX, RefObject } from "preact";
import { COLUMNS, linesOf, movedTo, pressed, type Screen, typed } from "./screen.ts";

const RULER = Array.from({ length: COLUMNS / 10 }, (_, tens) => `····+····${tens + 1}`).join("");

interface Props {
  screen: Screen;
  change(change: (screen: Screen) => Screen): void;
  transmit(): void;
  /** The box that takes the keys. It lies unseen, so that a phone's keyboard and pasting work too. */
  keyboard: RefObject<HTMLTextAreaElement | null>;
}

export function Display({ screen, change, transmit, keyboard }: Props): JSX.Element {
  const [row, column] = [Math.floor(screen.cursor / COLUMNS), screen.cursor % COLUMNS];
  const marked = (line: string): JSX.Element => (
    <>
      {line.slice(0, column)}
      <mark class={screen.inserting ? "inserting" : undefined}>{line[column]}</mark>
      {line.slice(column + 1)}
    </>
  );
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
            <span class="line" onClick={place(own)}>{own === row ? marked(line) : line}</span>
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
