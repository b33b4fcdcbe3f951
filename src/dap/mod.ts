/** A file access listener for DEC's Data Access Protocol, version 5.6. It does no I/O of its own. */
export { type Ending, Link } from "./link/link.ts";
export { listen } from "./listener.ts";
export {
  LINK_IDLE_SECONDS,
  MAX_INTERRUPT_BYTES,
  MAX_ORIGIN_LENGTH,
  MAX_UNSENT_BYTES,
} from "./wire/limits.ts";
