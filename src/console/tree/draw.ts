import { percent } from "../format.ts";
import type { Box, Shape } from "./shape.ts";
import type { Viewport } from "./viewport.ts";

const COLOURS = ["root", "index", "data", "free", "text"];

export function draw(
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
  const colourOf = (name: string): string => style.getPropertyValue(`--${name}`);
  const colours = Object.fromEntries(COLOURS.map((name) => [name, colourOf(name)]));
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
      const label = px > 130
        ? `${box.kind} ${box.number} · ${percent(box.fullness)}`
        : String(box.number);
      pen.fillText(label, left + px / 2, top + boxPx / 2);
    }
  });
  if (!picked) return;
  const [left, right] = edgesOf(picked);
  Object.assign(pen, { strokeStyle: colours.text, lineWidth: 2 });
  pen.strokeRect(left + 1, picked.row * rowPx + 1, Math.max(1, right - left - 3), boxPx - 2);
}
