/** The tree on a canvas, which stays quick where 65,535 elements would not. */
import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Box, Shape } from "./shape.ts";

/** The part of the picture's width that is shown. */
export interface Viewport {
  start: number;
  width: number;
}

interface Props {
  shape: Shape;
  viewport: Viewport;
  picked?: Box;
  pick(box: Box): void;
  hover(box?: Box): void;
  move(viewport: Viewport): void;
}

const MAX_ROW_PX = 64;
const MIN_ROW_PX = 5;
const MAX_HEIGHT_PX = 400;
const DRAG_PX = 4;

export function zoomed(
  { start, width }: Viewport,
  factor: number,
  around: number,
  { unit }: Shape,
): Viewport {
  const next = Math.min(1, Math.max(width / factor, 6 * unit));
  return clamped({ start: around - (around - start) * next / width, width: next });
}

export function clamped({ start, width }: Viewport): Viewport {
  return { start: Math.max(0, Math.min(start, 1 - width)), width };
}

export function Picture({ shape, viewport, picked, pick, hover, move }: Props): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const drag = useRef<{ x: number; start: number; moved: boolean } | undefined>(undefined);
  const [look, setLook] = useState(0);
  const rowPx = Math.max(
    MIN_ROW_PX,
    Math.min(MAX_ROW_PX, Math.floor(MAX_HEIGHT_PX / shape.rows.length)),
  );

  useEffect(() => {
    const redraw = (): void => setLook((last) => last + 1);
    const observer = new ResizeObserver(redraw);
    const scheme = matchMedia("(prefers-color-scheme: dark)");
    observer.observe(canvas.current!.parentElement!);
    scheme.addEventListener("change", redraw);
    return () => (observer.disconnect(), scheme.removeEventListener("change", redraw));
  }, []);
  useEffect(() => draw(canvas.current!, shape, viewport, rowPx, picked), [
    shape,
    viewport,
    picked,
    look,
  ]);

  const shareOf = ({ offsetX }: MouseEvent): number =>
    viewport.start + viewport.width * offsetX / canvas.current!.clientWidth;
  const boxOf = (event: MouseEvent): Box | undefined =>
    shape.at(Math.floor(event.offsetY / rowPx), shareOf(event));
  return (
    <div class="picture">
      <canvas
        ref={canvas}
        tabIndex={0}
        role="application"
        aria-label="The tree of blocks. The arrow keys move between them."
        onPointerDown={({ clientX }) =>
          drag.current = { x: clientX, start: viewport.start, moved: false }}
        onPointerMove={(event) => {
          const held = event.buttons ? drag.current : undefined;
          if (held && (held.moved ||= Math.abs(event.clientX - held.x) > DRAG_PX)) {
            move(
              clamped({
                ...viewport,
                start: held.start -
                  viewport.width * (event.clientX - held.x) / canvas.current!.clientWidth,
              }),
            );
          } else hover(boxOf(event));
        }}
        onPointerLeave={() => hover()}
        onClick={(event) => {
          const box = !drag.current?.moved && boxOf(event);
          if (box) pick(box);
        }}
        onDblClick={(event) => move(zoomed(viewport, 8, shareOf(event), shape))}
        onWheel={(
          event,
        ) => (event.preventDefault(),
          move(zoomed(viewport, 2 ** (-event.deltaY / 200), shareOf(event), shape)))}
        onKeyDown={(event) => {
          if (!event.key.startsWith("Arrow")) return;
          event.preventDefault();
          const box = picked ? shape.neighbour(picked, event.key) : shape.byNumber.get(0);
          if (box) pick(box);
        }}
      />
    </div>
  );
}

function draw(
  canvas: HTMLCanvasElement,
  shape: Shape,
  { start, width }: Viewport,
  rowPx: number,
  picked?: Box,
): void {
  const heightPx = rowPx * shape.rows.length;
  canvas.style.height = `${heightPx}px`;
  const widthPx = canvas.clientWidth;
  [canvas.width, canvas.height] = [widthPx * devicePixelRatio, heightPx * devicePixelRatio];
  const pen = canvas.getContext("2d")!;
  const style = getComputedStyle(canvas);
  const colours = Object.fromEntries(
    ["root", "index", "data", "free", "text"].map((
      name,
    ) => [name, style.getPropertyValue(`--${name}`)]),
  );
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, {
    font: `12px ${style.fontFamily}`,
    textAlign: "center",
    textBaseline: "middle",
  });

  const boxPx = rowPx - Math.ceil(rowPx / 8);
  const edgesOf = (box: Box): [number, number] => [
    Math.max(-2, Math.round((box.start - start) / width * widthPx)),
    Math.min(widthPx + 2, Math.round((box.end - start) / width * widthPx)),
  ];
  shape.rows.forEach((boxes, row) => {
    const top = row * rowPx;
    // Boxes that share a pixel are drawn as one, as full as they are on average.
    let [sum, count] = [0, 0];
    for (
      let i = shape.indexAt(row, start);
      i < boxes.length && boxes[i]!.start < start + width;
      i++
    ) {
      const box = boxes[i]!;
      const [left, right] = edgesOf(box);
      sum += box.fullness;
      count++;
      if (right === left && i + 1 < boxes.length) continue;
      const px = Math.max(1, right - left - (right - left > 3 ? 1 : 0));
      const filledPx = Math.ceil(boxPx * sum / count);
      [sum, count] = [0, 0];
      pen.fillStyle = colours[box.kind]!;
      pen.globalAlpha = 0.22;
      pen.fillRect(left, top, px, boxPx);
      pen.globalAlpha = 0.75;
      pen.fillRect(left, top + boxPx - filledPx, px, filledPx);
      pen.globalAlpha = 1;
      if (px < 38 || boxPx < 14) continue;
      pen.fillStyle = colours.text!;
      pen.fillText(
        px > 130
          ? `${box.kind} ${box.number} · ${Math.round(box.fullness * 100)}%`
          : String(box.number),
        left + px / 2,
        top + boxPx / 2,
      );
    }
  });
  if (!picked) return;
  const [left, right] = edgesOf(picked);
  Object.assign(pen, { strokeStyle: colours.text, lineWidth: 2 });
  pen.strokeRect(left + 1, picked.row * rowPx + 1, Math.max(1, right - left - 3), boxPx - 2);
}
