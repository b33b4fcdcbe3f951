/** The shadow: a disposable libSQL copy of the files and their history, for questions. */
export { reconcile } from "./reconcile.ts";
export * from "./requests.ts";
export { putRules, visibleRules } from "./rules.ts";
export { Shadow, SHADOW_FILE, SHADOW_STATES } from "./shadow.ts";
