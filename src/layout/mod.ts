/** What a record's bytes mean. */
export { CODE_PAGE_NAMES, type CodePage, codePage, type CodePageName } from "./code-page.ts";
export { LayoutError } from "./errors.ts";
