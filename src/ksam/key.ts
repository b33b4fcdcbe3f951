/** Keys compare as unsigned bytes, the shorter padded with zeros: `AB` and `AB\0` are one key. */

/** Compares the key that lies in `bytes` with `key`, and returns a number with the sign of it. */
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

/** How many leading bytes two keys have in common, padding aside. */
export function commonPrefixLength(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  let length = 0;
  while (length < shared && a[length] === b[length]) length++;
  return length;
}
