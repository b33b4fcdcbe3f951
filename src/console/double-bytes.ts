/** The code pages with their double-byte tables, bundled apart and fetched when a file needs them. */
export { codePage } from "../layout/mod.ts";
