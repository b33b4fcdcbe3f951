/** Input below the last line that a command reads. The manuals have no message for it. */
import { declareMessage, notice } from "./messages.ts";
import type { Fault } from "./rules.ts";

export interface Overflow {
  /** The last line that is read. */
  lastLine: number;
  /** The first line below it that has input. */
  line: number;
  /** What was typed there. The reply repeats it, since it may stand where the reply goes. */
  typed: string;
}

const OVERFLOW = declareMessage(
  "ANY",
  "INPUT ENDS ON LINE nn. SEND ON ANOTHER SCREEN: v-v",
  "An item, an investor or an entry stands below the last line for it. The words are ours.",
  { outsideTable: true },
);

export function overflowFault(overflow: Overflow | undefined, field: string): Fault | undefined {
  if (!overflow) return undefined;
  const { lastLine, line, typed } = overflow;
  const told = notice(OVERFLOW, { nn: String(lastLine), "v-v": typed });
  return { notice: { ...told, line, columns: [1, typed.length] }, field };
}
