import { expect, test } from "vitest";
import { serve, tempFolder } from "../support/server-process.ts";

test("the log is JSON lines, with no key, record or token", async () => {
  const server = await serve(tempFolder(), { args: ["--log-requests"] });
  await server.api("POST /v1/files", { name: "f" });
  await server.api("PUT /v1/files/f/records/SECRET-KEY", { data: "SECRET-DATA" });
  await server.api("GET /v1/files/f/records?prefix=SECRET&SECRET=1");
  await server.api("POST /v1/files/f/query", {
    where: [{ field: "SECRET", op: "eq", value: "SECRET" }],
  });
  const { token } = await server.json("POST /v1/users", { name: "u", role: "reader" });
  expect(await server.stop()).toBe(0);

  await expect.poll(server.printed).toContain('"stopped"');
  expect(server.printed().match(/^\{.*/gm).map(JSON.parse)).toMatchObject([
    { level: "info", message: "started", url: server.url },
    { route: "/v1/files", status: 201 },
    { method: "PUT", route: "/v1/files/{name}/records/{key}", status: 201, user: "admin" },
    { status: 400 },
    { status: 422 },
    { route: "/v1/users" },
    { message: "stopped", time: expect.stringMatching(/^\d{4}-.*Z$/) },
  ]);
  for (const secret of ["SECRET", token, server.token]) {
    expect(server.printed()).not.toContain(secret);
  }
});
