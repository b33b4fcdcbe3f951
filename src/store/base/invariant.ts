/** Checks of what only a bug of ours can make false. docs/design.md lists the main ones. */

/** A broken invariant. It is never the fault of a request or of the disk. */
export class InvariantError extends Error {
  override readonly name = "InvariantError";

  constructor(invariant: string) {
    super(`An invariant is broken, so the change was stopped: ${invariant}.`);
  }
}

/** `what` says what must hold. It names no key or data, since it goes to the log. */
export function invariant(holds: unknown, what: string): asserts holds {
  if (!holds) throw new InvariantError(what);
}

/** Ends a switch, so that the compiler refuses one that leaves a case out. */
export function unknownCase(value: never): never {
  throw new InvariantError(`every event has a known op, unlike ${(value as { op: string }).op}`);
}
