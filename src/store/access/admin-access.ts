import { randomBytes } from "node:crypto";
import { hashToken, newToken } from "./users.ts";

const SIGN_IN_CODE_MS = 15 * 60_000;

/** The admin's token, and those that sign-in codes were traded for. They live in memory only. */
export class AdminAccess {
  readonly tokenHashes = new Set<string>();
  /** When each code ends, by its hash. */
  readonly #codes = new Map<string, number>();

  constructor(token: string, readonly now: () => number) {
    this.tokenHashes.add(hashToken(token));
  }

  /** A code may end up in a log, so it works once, and not for long. */
  newCode(): string {
    const code = randomBytes(16).toString("base64url");
    this.#codes.set(hashToken(code), this.now() + SIGN_IN_CODE_MS);
    return code;
  }

  redeem(code: string): string | undefined {
    const hash = hashToken(code);
    const endsMs = this.#codes.get(hash);
    this.#codes.delete(hash);
    if (endsMs === undefined || this.now() > endsMs) return undefined;
    const token = newToken();
    this.tokenHashes.add(hashToken(token));
    return token;
  }
}
