/** Raw images, out and in. */
import { z } from "zod";
import { foldName, isGenerationName, uploadImage } from "../../store/mod.ts";
import { exportImage } from "../../transfer/mod.ts";
import { fileAttachment, rangeOf } from "../http/attachment.ts";
import { withBulkBody } from "../http/bulk-body.ts";
import { fileEtag, filePrecondition } from "../http/conditions.ts";
import { type Route, route } from "../http/route.ts";
import { flagParameter, imageParameters, volumeParameter } from "../http/schemas.ts";
import { validateName } from "../http/validate.ts";
import { fileReply, ON_WHOLE_FILE, theFile } from "./files.ts";

const theImage = {
  description: "The image",
  raw: ["application/octet-stream"],
  headers: { ETag: "For If-Match and If-Range. It changes whenever the file's does" },
};

/** What the ETag of one of a file's images adds to the file's. */
function partOf({ by, volume }: { by?: string; volume?: number }): string {
  return (by ? `/${encodeURIComponent(by)}` : "") + (volume ? `#${volume}` : "");
}

export const imageRoutes: Route[] = [
  route({
    id: "getImage",
    method: "GET",
    path: "/v1/files/{name}/image",
    summary: "Download one moment's raw image",
    role: "reader",
    query: z.strictObject(imageParameters),
    headers: {
      Range: "One range of bytes, such as `bytes=1000-`",
      "If-Range": "The ETag that the range is meant for; with another, the whole image comes",
    },
    ownConditions: true,
    replies: {
      200: theImage,
      206: {
        ...theImage,
        description: "The range",
        headers: { ...theImage.headers, "Content-Range": "Where it lies in the image" },
      },
    },
    problems: ["range-not-satisfiable", "invalid-key", "several-volumes", "volume-not-found"],
    async handle(call) {
      const { store, actor, param, query, request } = call;
      const part = partOf(query);
      const response = await fileAttachment(
        call,
        (describeOnly) =>
          exportImage(store, actor, param("name"), {
            ...query,
            describeOnly,
            rangeOf: (version, sizeBytes) =>
              rangeOf(request, fileEtag({ version }, part), sizeBytes),
          }),
        part,
      );
      response.headers.set("accept-ranges", "bytes");
      return response;
    },
  }),
  route({
    id: "putImage",
    method: "PUT",
    path: "/v1/files/{name}/image",
    summary: "Check a raw image, and make it the file's content",
    description: "A file that does not exist is created as a pure 1980 file.",
    role: "admin",
    query: z.strictObject({
      plain: flagParameter.describe("Create the file even if the image seems to hold trailers"),
      ...volumeParameter,
    }),
    rawBody: "A KSAM image",
    headers: { ...ON_WHOLE_FILE.headers, "If-None-Match": "`*` if the file must not exist" },
    ownConditions: true,
    replies: {
      200: { ...theFile, description: "The content was replaced" },
      201: { ...theFile, description: "The file was created" },
    },
    problems: [
      "invalid-image",
      "invalid-definition",
      "file-exists",
      "retained",
      "several-volumes",
      "volume-not-found",
      "duplicate-key",
      "file-full",
    ],
    async handle(call) {
      const { store, actor, query, request } = call;
      if (isGenerationName(call.param("name"))) {
        store.requireWritable(actor, store.file(actor, call.param("name")).name);
      }
      const name = validateName(call.param("name"));
      store.requireWritable(actor, foldName(name));
      const precondition = filePrecondition(request, partOf(query));
      precondition?.(store.find(foldName(name)));
      if (actor.attempt) actor.attempt.outcomeOfEvent = () => !store.has(foldName(name));
      const created = await withBulkBody(
        call,
        (chunks) =>
          uploadImage(store, actor, name, chunks, query.plain, {
            precondition,
            volume: query.volume,
          }),
      );
      return fileReply(call, name, created ? 201 : 200);
    },
    replay: (call, created) => fileReply(call, call.param("name"), created ? 201 : 200),
  }),
];
