/** What the trainer knows of a field, and what it weighs. */
import type { WayModel } from "../model.ts";

/** One field of one sampled record. */
export interface Cell {
  record: Uint8Array;
  at: number;
  bytes: Uint8Array;
  hex: string;
}

/** A way that might serve a field. */
export interface Offer {
  way: WayModel;
  /** The bits that a cell would take, or infinity if the way does not fit it. */
  cost(cell: Cell): number;
}
