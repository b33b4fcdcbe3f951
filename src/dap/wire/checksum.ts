/** The file checksum of section 5.5.2: x^16 + x^15 + x^13 + x^7 + x^4 + x^2 + x + 1, low bit first. */

const POLYNOMIAL = 0xe905;
export const INITIAL_CHECKSUM = 0xffff;

const TABLE = Uint16Array.from({ length: 256 }, (_, remainder) => {
  for (let step = 0; step < 8; step++) remainder = remainder >> 1 ^ (remainder & 1) * POLYNOMIAL;
  return remainder;
});

export function extendChecksum(checksum: number, bytes: Uint8Array): number {
  for (let at = 0; at < bytes.length; at++) {
    checksum = checksum >> 8 ^ TABLE[(checksum ^ bytes[at]!) & 0xff]!;
  }
  return checksum;
}
