/** Takes a raw image as a file's content, once all of it has been checked. */
import {
  DamagedBlockError,
  ImageFile,
  MAX_BLOCK_SIZE,
  MAX_BLOCKS,
  ROOT,
  rootPrefix,
} from "../../ksam/mod.ts";
import { completeDefinition } from "../schema/defaults.ts";
import { type Definition, foldName } from "../schema/definition.ts";
import { StoreError } from "../base/errors.ts";
import { type FileOptions, requireFreeName } from "./file-admin.ts";
import { checkImage } from "../image/image-check.ts";
import { type StagedImage, stageImages } from "./staging.ts";
import { internalsOf, type Store } from "../core/store.ts";
import { type Actor, requireRole } from "../access/users.ts";

const MAX_IMAGE_BYTES = MAX_BLOCKS * MAX_BLOCK_SIZE;

/** Returns whether the file was created. `plain` vouches that its image holds no trailers. */
export async function uploadImage(
  store: Store,
  actor: Actor,
  givenName: string,
  chunks: AsyncIterable<Uint8Array>,
  plain: boolean,
  { precondition }: FileOptions = {},
): Promise<boolean> {
  requireRole(actor, "admin", "upload an image");
  const name = foldName(givenName);
  store.requireWritable(actor, name);

  const install = (known: Definition, fileId?: number): Promise<void> =>
    stageImages(store, actor, name, async (begin) => {
      precondition?.(store.find(name));
      const id = fileId ?? internalsOf(store).catalog.newId();
      const staging = begin();
      const staged = staging.create();
      const image = await receive(staged, chunks);
      const root = new Uint8Array(image.blockSize);
      image.read(ROOT, root);
      const definition = {
        ...known,
        blockSize: image.blockSize,
        freePercent: rootPrefix(root).freePercent,
      };
      const { problems: [problem], recordCount, suspectedTrailer } = await checkImage(
        image,
        definition,
        store.pacer(),
      );
      if (problem) throw refusal(problem.detail, problem.block);
      if (suspectedTrailer && fileId === undefined && !plain) {
        throw refusal(
          `block ${suspectedTrailer.block}: it seems to hold trailers of long records. Create the ` +
            `file with its definition first (maxKeyLength seems to be ${suspectedTrailer.maxKeyLength}), ` +
            "or add ?plain=true to take each stored record as it is",
          suspectedTrailer.block,
        );
      }
      await staging.seal(staged);
      const images = [{ id: staged.id, role: "records" as const }];
      return () => {
        if (fileId === undefined) {
          precondition?.(store.find(name));
          requireFreeName(store, actor, name);
        }
        return {
          op: "upload",
          file: { id, contentId: staging.contentId, definition, images, recordCount },
        };
      };
    });

  const created = !store.has(name);
  if (created) await install(completeDefinition({ name }));
  else await store.hold(actor, name, (file) => install(file.definition, file.id));
  return created;
}

async function receive(
  { file }: StagedImage,
  chunks: AsyncIterable<Uint8Array>,
): Promise<ImageFile> {
  let sizeBytes = 0;
  for await (const chunk of chunks) {
    if (sizeBytes + chunk.length > MAX_IMAGE_BYTES) {
      throw refusal(`its end: it has over ${MAX_IMAGE_BYTES} bytes, the most that an image can`);
    }
    file.write(chunk, sizeBytes);
    sizeBytes += chunk.length;
  }
  try {
    return ImageFile.of(file);
  } catch (error) {
    throw error instanceof DamagedBlockError ? refusal(error.message, error.block) : error;
  }
}

function refusal(detail: string, block?: number): StoreError {
  return new StoreError("invalid-image", `The image is refused at ${detail}.`, { block });
}
