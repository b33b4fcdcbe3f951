/** Keys compare as unsigned bytes, the shorter padded with zeros: `AB` and `AB\0` are one key. */

/**
 * Compares the key that lies in `bytes` with `key`. The result is negative if it is the lower of
 * the two, 0 if they are equal, and positive otherwise.
 */
export function compareKeyAt(
  bytes: Uint8Array,
  start: number,
  length: number,
  key: Uint8Array,
): number {
  const keyLength = key.length;
  const shared = length < keyLength ? length : keyLength;
  for (let i = 0; i < shared; i++) {
    const difference = bytes[start + i]! - key[i]!;
    if (difference !== 0) return difference;
  }
  for (let i = shared; i < length; i++) if (bytes[start + i] !== 0) return 1;
  for (let i = shared; i < keyLength; i++) if (key[i] !== 0) return -1;
  return 0;
}

export function compareKeys(a: Uint8Array, b: Uint8Array): number {
  return compareKeyAt(a, 0, a.length, b);
}

/** Compares two keys that lie in the same `bytes`, and makes no view of either. */
export function compareKeysIn(
  bytes: Uint8Array,
  a: number,
  aLength: number,
  b: number,
  bLength: number,
): number {
  for (let i = 0; i < aLength || i < bLength; i++) {
    const difference = (i < aLength ? bytes[a + i]! : 0) - (i < bLength ? bytes[b + i]! : 0);
    if (difference !== 0) return difference;
  }
  return 0;
}

/** How many leading bytes two keys have in common, padding aside. */
export function commonPrefixLength(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  let length = 0;
  while (length < shared && a[length] === b[length]) length++;
  return length;
}

/** Compares only the first `count` bytes of the two keys. */
export function comparePrefix(
  bytes: Uint8Array,
  start: number,
  length: number,
  key: Uint8Array,
  count: number,
): number {
  for (let i = 0; i < count; i++) {
    const difference = (i < length ? bytes[start + i]! : 0) - (i < key.length ? key[i]! : 0);
    if (difference !== 0) return difference;
  }
  return 0;
}

/** Two bytes of a key as a number. Among keys that agree up to `from`, it sorts as they do. */
export function hintOf(bytes: Uint8Array, start: number, length: number, from: number): number {
  return (from < length ? bytes[start + from]! << 8 : 0) |
    (from + 1 < length ? bytes[start + from + 1]! : 0);
}

/** The shortest form of a key, in which equal keys have equal bytes. */
export function withoutPadding(key: Uint8Array): Uint8Array {
  let length = key.length;
  while (length > 0 && key[length - 1] === 0) length--;
  return length === key.length ? key : key.subarray(0, length);
}
