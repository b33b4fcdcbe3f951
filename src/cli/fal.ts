import type { Command } from "commander";

export function addFalCommand(_program: Command): void {}
