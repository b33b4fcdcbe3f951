import { expect, test } from "vitest";
import { ROUTE_GROUPS } from "../../src/routes/groups.ts";
import { openApiYaml } from "../../src/routes/http/openapi.ts";
import { assertMatches, openApi, openApiText, startApi } from "../support/api.ts";

test("openapi.yaml is up to date (npm run openapi)", () => {
  expect(openApiText).toBe(openApiYaml(ROUTE_GROUPS));
});

test("it is served without a token, as is the health", async () => {
  const anyone = (await startApi()).as(undefined);
  expect((await anyone("GET /openapi.yaml")).text).toBe(openApiText);
  expect((await anyone("GET /openapi.json")).body.paths["/v1/files"]).toHaveProperty(
    "post.operationId",
    "createFile",
  );
  expect((await anyone("GET /health")).body).toEqual({ status: "ok" });
});

test("every JSON body has an example that fits its schema", () => {
  const operations = Object.values(openApi.paths).flatMap(Object.values);
  const bodies = operations.flatMap((
    { requestBody, responses },
  ) => [requestBody, ...Object.values(responses)]);
  const media = [...bodies, ...Object.values(openApi.components.responses)]
    .flatMap((body) => Object.entries(body?.content ?? {})).filter(([type]) =>
      /[/+]json$/.test(type)
    );
  expect(media.length).toBeGreaterThan(40);
  for (const [, { schema, example }] of media) {
    assertMatches(schema, example, JSON.stringify(example));
  }
});

test("a reply with a wrong shape would fail", () => {
  const { schema } =
    openApi.paths["/v1/files/{name}/records/{key}"].get.responses[200].content["application/json"];
  expect(() => assertMatches(schema, { key: "A", extra: 1 }, "it")).toThrow("breaks openapi.yaml");
});
