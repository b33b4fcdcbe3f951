import { expect, test } from "vitest";
import { keysOf, startApi } from "../support/api.ts";

const R = "/v1/files/f/records";

async function cursorOn(keys = ["10", "20", "25", "30", "40"]) {
  const { api, create } = await startApi();
  await create({ name: "f", blockSize: 1024, maxDataLength: 600 }, keys);
  const { id } = (await api("POST /v1/files/f/cursors")).body;
  const move = (action, body) =>
    api(action ? `POST /v1/cursors/${id}/${action}` : `GET /v1/cursors/${id}`, body);
  const at = async (action, body) => {
    const { code, record } = (await move(action, body)).body;
    return `${code} ${record?.key}`;
  };
  return { api, id, move, at };
}

test("a cursor points, advances and resets with the thesis's codes", async () => {
  const { api, id, at, move } = await cursorOn();
  expect([await at(), await at("advance"), await at()]).toEqual(["2 undefined", "0 10", "0 10"]);
  const points = [
    ["25", "ge"],
    ["25", "gt"],
    ["25", "le"],
    ["25", "lt"],
    ["29", "le"],
    ["5", "ge"],
    ["0", "le"],
  ];
  const places = [];
  for (const [key, match] of points) places.push(await at("point", { key, match }));
  expect(places).toEqual(["0 25", "1 30", "0 25", "1 20", "1 25", "2 undefined", "2 undefined"]);
  expect(await at("reset")).toBe("0 10");
  expect(await move("next?count=4")).toMatchObject({ body: { code: 0, records: { length: 4 } } });
  expect((await move("next")).body).toEqual({ code: 2, records: [] });
  expect(keysOf(await move("previous"))).toEqual(["40"]);
  expect([(await api(`DELETE /v1/cursors/${id}`)).status, (await move()).status]).toEqual([
    204,
    404,
  ]);
});

test("reading backward from 29 gives 25, 20, 10", async () => {
  const { at, move } = await cursorOn();
  expect(await at("point", { key: "29" })).toBe("1 30");
  const reply = await move("previous?count=10");
  expect([reply.body.code, keysOf(reply)]).toEqual([2, ["25", "20", "10"]]);
});

test.each([["next", true], ["next", false], ["previous", true], ["previous", false]])(
  "%s skips and repeats nothing while records are deleted (through the cursor: %s)",
  async (step, own) => {
    const keys = Array.from({ length: 60 }, (_, i) => `${100 + i}`);
    const { api, id, move } = await cursorOn(keys);
    if (step === "previous") await move("point", { key: "z" });
    const seen = [];
    for (let key; ([key] = keysOf(await move(step))).length > 0;) {
      if (seen.push(key) % 5 > 0) {
        expect((await api(`DELETE ${R}/${key}${own ? `?cursor=${id}` : ""}`)).status).toBe(204);
      }
    }
    expect(seen).toEqual(step === "next" ? keys : keys.toReversed());
  },
);

test("the single-record routes leave a cursor where the thesis leaves the pointer", async () => {
  const { api, id, at, move } = await cursorOn();
  await api(`GET ${R}/20?cursor=${id}`);
  expect(keysOf(await move("next"))).toEqual(["25"]);
  await api(`GET ${R}/29?cursor=${id}`);
  expect(keysOf(await move("next"))).toEqual(["30"]);
  await api(`POST ${R}?cursor=${id}`, { key: "15", data: "" });
  expect(await at()).toBe("0 15");
  await api(`POST ${R}?cursor=${id}`, { key: "40", data: "" });
  await api(`PUT ${R}/10?cursor=${id}`, { data: "x".repeat(601) });
  expect(await at()).toBe("0 40");
  await api(`DELETE ${R}/20?cursor=${id}`);
  expect([await at(), await at("advance")]).toEqual(["0 25", "0 30"]);
});

test("a cursor keeps its record through a reorganize and a rename, and ends with its file", async () => {
  const { api, at, move } = await cursorOn();
  await at("point", { key: "25" });
  await api("POST /v1/files/f/reorganize", { blockSize: 2048 });
  await api("PATCH /v1/files/f", { name: "g" });
  expect([await at(), await at("advance")]).toEqual(["0 25", "0 30"]);
  await api("DELETE /v1/files/g");
  expect((await move()).body.code).toBe("cursor-not-found");
});
