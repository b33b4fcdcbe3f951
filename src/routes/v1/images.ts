/** Raw images, out and in. */
import { z } from "zod";
import { fileNameSchema, foldName, uploadImage } from "../../store/mod.ts";
import { exportImage } from "../../transfer/mod.ts";
import { attachment } from "../http/attachment.ts";
import { withBulkBody } from "../http/bulk-body.ts";
import { filePrecondition } from "../http/conditions.ts";
import { type Route, route } from "../http/route.ts";
import { flagParameter } from "../http/schemas.ts";
import { validate } from "../http/validate.ts";
import { fileReply, ON_WHOLE_FILE, theFile } from "./files.ts";

export const imageRoutes: Route[] = [
  route({
    id: "getImage",
    method: "GET",
    path: "/v1/files/{name}/image",
    summary: "Download one moment's raw image",
    role: "reader",
    replies: { 200: { description: "The image", raw: ["application/octet-stream"] } },
    handle: async ({ store, actor, param }) =>
      attachment(await exportImage(store, actor, param("name"))),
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
    }),
    rawBody: "A KSAM image",
    headers: { ...ON_WHOLE_FILE.headers, "If-None-Match": "`*` if the file must not exist" },
    ownConditions: true,
    replies: {
      200: { ...theFile, description: "The content was replaced" },
      201: { ...theFile, description: "The file was created" },
    },
    problems: ["invalid-image", "file-exists"],
    async handle(call) {
      const { store, actor, query, request } = call;
      const { name } = validate(
        z.object({ name: fileNameSchema }),
        { name: call.param("name") },
        "path parameter",
      );
      store.requireWritable(actor, foldName(name));
      const precondition = filePrecondition(request);
      precondition?.(store.find(foldName(name)));
      const created = await withBulkBody(
        call,
        (chunks) => uploadImage(store, actor, name, chunks, query.plain, { precondition }),
      );
      return fileReply(call, name, created ? 201 : 200);
    },
  }),
];
