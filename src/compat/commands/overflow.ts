/** Input below the last line that a command reads. The manuals have no message for it. */
import { declareMessage, notice } from "./messages.ts";
import type { Fault } from "./rules.ts";

export interface Overflow {
  /** The last line that is read. */
  lastLine: number;
  /** What was typed below it. The reply repeats it, since it may stand where the reply goes. */
  typed: string;
}

const OVERFLOW = declareMessage(
  "ANY",
  "INPUT ENDS ON LINE nn. SEND ON ANOTHER SCREEN: v-v",
  "An item, an investor or an entry stands below the last line for it. The words are ours.",
  { outsideTable: true },
);

export function overflowFault(overflow: Overflow | undefined, field: string): Fault | undefined {
  return overflow &&
    { notice: notice(OVERFLOW, { nn: String(overflow.lastLine), "v-v": overflow.typed }), field };
}
