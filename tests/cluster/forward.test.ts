/** Passing a request on, to a leader that the test plays. */
import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { bodyOf, forward, Unreached } from "../../src/cluster/front/forward.ts";

/** It answers with the size of the body, but breaks the connection of a request for /break. */
async function startLeader() {
  const paths = [];
  const server = createServer((request, response) => {
    let sizeBytes = 0;
    paths.push(request.url);
    request.on("data", (chunk) => sizeBytes += chunk.length).on("end", () => {
      if (request.url === "/break") request.socket.destroy();
      else response.end(`${sizeBytes}`);
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const stop = () => server.close().closeAllConnections();
  onTestFinished(stop);
  const url = `http://127.0.0.1:${server.address().port}`;
  const send = async (path, body) => {
    const headers = { "content-length": `${body.length}` };
    const request = new Request(url + path, { method: "POST", headers, body });
    const gone = new AbortController().signal;
    return await (await forward(url, request, await bodyOf(request), gone)).text();
  };
  return { paths, send, stop };
}

test("a request whose connection breaks is in doubt, and is not sent again", async () => {
  const { paths, send } = await startLeader();
  await send("/first", "x");
  await expect(send("/break", "x")).rejects.toThrow("may or may not");
  expect(paths).toEqual(["/first", "/break"]);
});

test("a leader that takes no connection has not been reached", async () => {
  const { send, stop } = await startLeader();
  stop();
  await expect(send("/", "x")).rejects.toThrow(Unreached);
});

test("held and streamed bodies can follow each other on one connection", async () => {
  const { send } = await startLeader();
  for (const sizeBytes of [100, 200_000, 100, 200_000, 200_000, 0, 100, 200_000]) {
    expect(await send("/", "x".repeat(sizeBytes))).toBe(`${sizeBytes}`);
  }
});
