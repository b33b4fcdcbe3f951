/** The IRS command codes TSCHG, TSCLS and AM424, replayed against keyed files. */
export type { Command } from "./commands/command.ts";
export { COMMANDS, listMessages } from "./commands/messages.ts";
export { ScreenError } from "./commands/screen.ts";
export * from "./requests.ts";
export { getAccount } from "./state/account.ts";
export { type Example, EXAMPLES, loadDemo } from "./state/demo.ts";
export { MAX_HANDED_OVER, runEndOfDay } from "./state/end-of-day.ts";
export { compatActor, RESERVED_NAMES } from "./state/files.ts";
export { loadScenario, scenarioSchema } from "./state/scenario.ts";
export * from "./state/table-admin.ts";
export * from "./state/terminal-admin.ts";
export { dateSchema, tinSchema } from "./storage/fields.ts";
export { type Outcome, type ShownScreen, transmitRequest, transmitScreen } from "./transmit.ts";
