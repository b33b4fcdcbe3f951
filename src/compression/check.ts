/** The hashes that bind a stored record to its model and its key. */
import { createHash } from "node:crypto";
import type { Model } from "./model.ts";

const FNV_PRIME = 0x01000193;

/** 32 hex digits that depend on all of the model, but not on the order of its properties. */
export function fingerprint(model: Model): string {
  const sorted = JSON.stringify(
    model,
    (_, value) =>
      typeof value === "object" && !Array.isArray(value)
        ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1))
        : value,
  );
  return createHash("sha256").update(sorted).digest("hex").slice(0, 32);
}

/** Goes on with an FNV-1a hash over some bytes. */
export function absorb(hash: number, bytes: Uint8Array, start: number, end: number): number {
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i]!, FNV_PRIME);
  return hash;
}

/** Trailing zeros are left out, since keys that differ only in them are the same key. */
export function absorbKey(seed: number, key: Uint8Array): number {
  let end = key.length;
  while (end > 0 && key[end - 1] === 0) end--;
  return absorb(seed, key, 0, end);
}

/** MurmurHash3's last step, after which each bit depends on all of the input's. */
export function mix(hash: number): number {
  hash = Math.imul(hash ^ hash >>> 16, 0x85ebca6b);
  hash = Math.imul(hash ^ hash >>> 13, 0xc2b2ae35);
  return (hash ^ hash >>> 16) >>> 0;
}
