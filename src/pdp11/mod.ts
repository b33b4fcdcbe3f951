/** A cross-assembler and a linker for the PDP-11, and a PDP-11 in SIMH that reads our images. */
export { assemble } from "./assembler/assemble.ts";
export { formatListing, formatSymbols } from "./assembler/listing.ts";
export { Pdp11Error } from "./base/errors.ts";
export { link } from "./linker/link.ts";
export { formatLoadMap } from "./linker/load-map.ts";
export { coreImageOf, loadModuleOf } from "./linker/output.ts";
export { formatObjectModule, parseObjectModule } from "./base/object-module.ts";
export { readOnPdp11, routineModules } from "./reader.ts";
export { type Machine, simulate } from "./simh.ts";
