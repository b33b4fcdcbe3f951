/** The IRS command codes TSCHG, TSCLS and AM424, replayed against keyed files. */
export { getAccount } from "./account.ts";
export type { Command } from "./command.ts";
export { type Example, EXAMPLES, loadDemo } from "./demo.ts";
export { MAX_HANDED_OVER, runEndOfDay } from "./end-of-day.ts";
export { dateSchema, tinSchema } from "./fields.ts";
export { compatActor, RESERVED_NAMES } from "./files.ts";
export { COMMANDS, listMessages } from "./messages.ts";
export * from "./requests.ts";
export { loadScenario, scenarioSchema } from "./scenario.ts";
export { ScreenError } from "./screen.ts";
export * from "./table-admin.ts";
export * from "./terminal-admin.ts";
export { type Outcome, transmitRequest, transmitScreen } from "./transmit.ts";
