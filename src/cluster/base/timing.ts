/** The cluster's times. They decide when things happen. No write's safety rests on them. */

/** How long after its last renewal, by PostgreSQL's clock, a leader may be replaced. */
export const LEASE_MS = 5000;
/** How often a leader renews its lease, and each node reports its position. */
export const BEAT_MS = 1000;
/** A node serves only if it had all that was committed this long ago. */
export const STALE_MS = 4000;
/** How long a statement may take, beside the time that its bytes need. */
export const STATEMENT_MS = 3000;
/** How long a failed step rests before it is tried again. */
export const RETRY_MS = 250;
/** Followers are notified of a frame only if none was appended for this long before it. */
export const QUIET_MS = 25;
/** How often a condition is tested for which no bell rings. */
export const POLL_MS = 25;
/** How long a request waits for a leader, or for its node to reach a position. */
export const PATIENCE_MS = 10_000;
