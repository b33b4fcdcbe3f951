import type { Shape } from "./shape.ts";

/** The part of the picture's width that is shown. */
export interface Viewport {
  start: number;
  width: number;
}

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
