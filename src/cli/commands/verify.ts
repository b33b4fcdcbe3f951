import type { Command } from "commander";
import { soundBlocks } from "../image.ts";

export function addVerifyCommand(program: Command): void {
  program.command("verify <image>").description("check an image's structure, with no server")
    .action(verify);
}

function verify(path: string): void {
  const blocks = { root: 0, index: 0, data: 0, free: 0 };
  let records = 0;
  let deepest = 0;
  let blockSize = 0;
  for (const { kind, block, depth = 0 } of soundBlocks(path)) {
    blocks[kind]++;
    if (kind === "data") records += block.count;
    deepest = Math.max(deepest, depth);
    blockSize = block.bytes.length;
  }
  console.log(
    `${path}: ok, ${records} stored records; ${blocks.root + blocks.index} index, ${blocks.data} ` +
      `data and ${blocks.free} free blocks of ${blockSize} bytes; depth ${deepest}`,
  );
}
