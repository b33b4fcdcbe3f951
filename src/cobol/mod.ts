/** Serves the INDEXED and RELATIVE files of GnuCOBOL programs. docs/cobol.md describes it. */
export { Link, type Transport } from "./link.ts";
export { PROTOCOL_VERSION } from "./wire/protocol.ts";

/** The folder with the C source of the library that `ksam run` puts into a program. */
export const LIBRARY_SOURCE: URL = new URL("./library/", import.meta.url);
