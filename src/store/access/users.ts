/** Who may do what. Only the hash of a token is kept. */
import { createHash, randomBytes } from "node:crypto";
import { z } from "zod";
import { StoreError } from "../base/errors.ts";
import type { Lease } from "./lease.ts";
import { fileNameIn } from "../base/generation-names.ts";
import type { Attempt } from "./attempt.ts";

export const ROLES = ["reader", "writer", "admin"] as const;
export type Role = typeof ROLES[number];

const MAX_FILE_PATTERNS = 100;

export const expirySchema = z.union(
  [z.iso.datetime({ offset: true }), z.iso.date()],
  "must be a time such as 2027-03-01T09:30:00Z, or a date",
).describe("When the token stops working. A date is the start of that day in UTC");

export const userSchema = z.strictObject({
  name: z.string().regex(
    /^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$/,
    "must be 1 to 64 of a-z 0-9 . _ - @, and start with a letter or digit",
  ).describe("Case is folded"),
  role: z.enum(ROLES),
  files: z.array(
    z.string().regex(/^[A-Za-z0-9._$*-]{1,64}$/, "must be a file name, with * for any text"),
  )
    .max(MAX_FILE_PATTERNS).optional()
    .describe("Name patterns such as pub.*; other files are then invisible to the user"),
  expires: expirySchema.optional(),
});

export type User = z.infer<typeof userSchema>;

export interface UserEntry extends User {
  tokenHash: string;
}

/** The user who asks, and the way in that they use. The journal records both with every change. */
export interface Actor {
  user: User;
  /** The way in, such as `rest` or `dap`. */
  via: string;
  /** The terminal of a screen, or the calling node and user of a link. */
  origin?: string;
  /** Fires when the client has gone, so that work which only it wants can be dropped. */
  signal?: AbortSignal;
  /** Looks at once whether the client has gone, since `signal` may fire a little late. */
  look?(): void;
  /** Present if the client may send the request again. */
  attempt?: Attempt;
  /** Its changes pass the locks of these leases, and are refused once one of them has ended. */
  leases?: readonly Lease[];
  /** How long its changes wait for another's lock; `LOCK_WAIT_MS` unless given. */
  lockWaitMs?: number;
}

export const ADMIN: User = { name: "admin", role: "admin" };

/** What may be shown of a user, which is all but its token's hash. */
export function describeUser({ name, role, files, expires }: User): User {
  return { name, role, files, expires };
}

export function newToken(): string {
  return `ksam_${randomBytes(32).toString("base64url")}`;
}

/** A token has 256 random bits, so a fast hash is enough. */
export function hashToken(token: string): string {
  return createHash("sha256").update(token).digest("hex");
}

export function requireRole({ user }: Actor, role: Role, action: string): void {
  if (ROLES.indexOf(user.role) < ROLES.indexOf(role)) {
    throw new StoreError(
      "forbidden",
      `To ${action} needs the role ${role}, and ${user.name} has the role ${user.role}.`,
    );
  }
}

/** Guards the actions through which an admin with file patterns could reach other files. */
export function requireWholeAdmin(actor: Actor, action: string): void {
  requireRole(actor, "admin", action);
  if (actor.user.files) {
    throw new StoreError("forbidden", `To ${action} needs an admin who may use all files.`);
  }
}

/** Whoever sees a file sees its generations. */
export function canSee({ user }: Pick<Actor, "user">, fileName: string): boolean {
  return user.files?.some((pattern) => matches(pattern, fileNameIn(fileName))) ?? true;
}

/** Refuses a name that the actor's file patterns leave out. */
export function requireVisible(actor: Actor, name: string): void {
  if (canSee(actor, name)) return;
  const { user } = actor;
  const patterns = user.files!.join(", ");
  const message =
    `${user.name} may use only the files [${patterns}], and ${name} is not among them.`;
  throw new StoreError("forbidden", message);
}

/** Takes each piece between stars at its first place, so no pattern makes it backtrack. */
function matches(pattern: string, name: string): boolean {
  const [first, ...pieces] = pattern.split("*") as [string, ...string[]];
  const last = pieces.pop();
  if (last === undefined) return name === first;
  if (!name.startsWith(first)) return false;
  let at = first.length;
  for (const piece of pieces) {
    at = name.indexOf(piece, at);
    if (at < 0) return false;
    at += piece.length;
  }
  return name.slice(at).endsWith(last);
}
