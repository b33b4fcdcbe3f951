/** The tree on a canvas, which stays quick where 65,535 elements would not. */
import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { draw } from "./draw.ts";
import type { Box, Shape } from "./shape.ts";
import { clamped, type Viewport, zoomed } from "./viewport.ts";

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
            const dragged = (event.clientX - held.x) / canvas.current!.clientWidth;
            move(clamped({ ...viewport, start: held.start - viewport.width * dragged }));
          } else hover(boxOf(event));
        }}
        onPointerLeave={() => hover()}
        onClick={(event) => {
          const box = !drag.current?.moved && boxOf(event);
          if (box) pick(box);
        }}
        onDblClick={(event) => move(zoomed(viewport, 8, shareOf(event), shape))}
        onWheel={(event) => {
          event.preventDefault();
          move(zoomed(viewport, 2 ** (-event.deltaY / 200), shareOf(event), shape));
        }}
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
