import { expect, onTestFinished, test, vi } from "vitest";
import { ok, withFile } from "./support.ts";

test("a thread that is slow to load still gets its first call", async () => {
  // Deno drops the messages that come while a worker's modules are at a top-level await.
  class SlowWorker extends Worker {
    constructor(url, options) {
      const source = `await new Promise((go) => setTimeout(go, 300)); await import("${url}");`;
      super(`data:text/javascript,${encodeURIComponent(source)}`, options);
    }
  }
  vi.stubGlobal("Worker", SlowWorker);
  onTestFinished(() => vi.unstubAllGlobals());
  const { api } = await withFile(["05 N PIC 9."], [{ N: 7 }]);
  expect(ok(await api("POST /v1/files/t/totals", { sum: ["N"] })).groups[0].sums.N).toBe("7");
});
