/** A quick test for invalid fields, which an import makes of every record. */
import { type Codec, Invalid } from "../codecs/codec.ts";
import type { Item, Tree } from "../tree/item.ts";
import { Decoder } from "./decode.ts";

interface Slot {
  codec: Codec;
  at: number;
}

/** Where no counter or record type can move or hide a field, a flat list of the fields is enough. */
export function invalidityTest(tree: Tree): (bytes: Uint8Array) => boolean {
  const byWalking = (bytes: Uint8Array): boolean =>
    new Decoder(tree, bytes, true).invalid.length > 0;
  if (tree.choices.length > 0 || tree.items.some((item) => item.counter || item.runsToEnd)) {
    return byWalking;
  }
  const slots = tree.items.filter(({ name, codec }) => name && codec && !takesAnyBytes(codec))
    .flatMap(slotsOf);
  return (bytes) => {
    if (bytes.length < tree.root.size) return byWalking(bytes);
    for (const { codec, at } of slots) {
      if (!codec.isPlain?.(bytes, at) && codec.read(bytes, at) instanceof Invalid) return true;
    }
    return false;
  };
}

function slotsOf(item: Item): Slot[] {
  const places = item.tables.reduce(
    (outer, { occurs, size }) =>
      outer.flatMap((at) => Array.from({ length: occurs!.max }, (_, i) => at + i * size)),
    [item.offset],
  );
  return places.map((at) => ({ codec: item.codec!, at }));
}

/** Text is judged a byte at a time, and most single-byte pages have a character for each. */
function takesAnyBytes(codec: Codec): boolean {
  if (codec.type !== "text") return false;
  const bytes = new Uint8Array(codec.size);
  for (let byte = 0; byte < 256; byte++) if (!codec.isPlain?.(bytes.fill(byte), 0)) return false;
  return true;
}
