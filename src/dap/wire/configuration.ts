/** The Configuration message, with which each client is answered in its own terms. */
import { SYSCAP } from "./codes.ts";
import { MAX_BUFFER_BYTES } from "./limits.ts";
import type { Message } from "./messages.ts";

type Configuration = Message<"configuration">;

/** This is the first operating system, and the first file system, that is left to users. */
const OUR_SYSTEM = 192;
/** No specification of version 7 is public. Other listeners that serve VMS claim up to 7.2. */
const VERSION_7 = { vernum: 7, lastEconum: 2 };

/**
 * Whether a client speaks version 7 or a later one. It then knows the formats Stream_LF and
 * Stream_CR, and expects an Acknowledge after each entry of a directory.
 */
export function speaksVersion7({ vernum = 0 }: Configuration): boolean {
  return vernum >= VERSION_7.vernum;
}

/**
 * Small systems refuse a BUFSIZ above their own, and VMS moves a Stream_LF file only with a listener
 * that claims version 7.
 */
export function answerTo(peer: Configuration): Configuration {
  const { vernum, lastEconum } = VERSION_7;
  const econum = peer.vernum === vernum ? Math.min(peer.econum ?? 0, lastEconum) : lastEconum;
  return {
    type: "configuration",
    bufsiz: peer.bufsiz || MAX_BUFFER_BYTES,
    ostype: OUR_SYSTEM,
    filesys: OUR_SYSTEM,
    ...speaksVersion7(peer) ? { vernum, econum } : { vernum: 5, econum: 6 },
    syscap: Object.values(SYSCAP).reduce((all, each) => all | each),
  };
}
