/** Raw images, out and in. */
import { z } from "zod";
import { fileNameSchema, foldName, uploadImage } from "../../store/mod.ts";
import { exportImage } from "../../transfer/mod.ts";
import { attachment } from "../http/attachment.ts";
import { withBulkBody } from "../http/bulk-body.ts";
import { json, type Route, route } from "../http/route.ts";
import { fileSchema, flagParameter } from "../http/schemas.ts";
import { validate } from "../http/validate.ts";
import { describeFile } from "./files.ts";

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
    replies: {
      200: { description: "The content was replaced", json: fileSchema },
      201: { description: "The file was created", json: fileSchema },
    },
    problems: ["invalid-image", "file-exists"],
    target: ({ store, param }) => store.find(foldName(param("name"))) && {},
    async handle(call) {
      const { store, actor, query } = call;
      const { name } = validate(
        z.object({ name: fileNameSchema }),
        { name: call.param("name") },
        "path parameter",
      );
      store.requireWritable(actor, foldName(name));
      const created = await withBulkBody(
        call,
        (chunks) => uploadImage(store, actor, name, chunks, query.plain),
      );
      return json(await describeFile(call, name), created ? 201 : 200);
    },
  }),
];
