/** The shadow: a disposable libSQL copy of the files and their history, for questions. */
export * from "./base/requests.ts";
export { checkRule, putRules, visibleRules } from "./base/rules.ts";
export { reconcile } from "./reconcile.ts";
export { Shadow, SHADOW_FILE, SHADOW_STATES } from "./shadow.ts";
