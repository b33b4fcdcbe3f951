/** The peer of the HTTP benchmark: the same two routes, in Hono over LMDB, and nothing more. */
import { Hono } from "hono";
import { open } from "lmdb";
import { TOKEN } from "./server.ts";
import { DATA, keyText } from "./workload.ts";

const [folder, port, records] = Deno.args;
const path = `${folder}/lmdb`;
// Without overlappingSync, a put resolves only once its transaction is synced.
const db = open<string, string>({ path, encoding: "string", overlappingSync: false });
if (db.get(keyText(0)) === undefined) {
  db.transactionSync(() => {
    for (let number = 0; number < Number(records); number++) {
      db.putSync(keyText(number), DATA, { append: true });
    }
  });
}

const ROUTE = "/v1/files/bench/records/:key";
const authorization = `Bearer ${TOKEN}`;
const app = new Hono();
app.get("/health", (context) => context.text("ok"));
app.get(ROUTE, (context) => {
  if (context.req.header("authorization") !== authorization) return context.body(null, 401);
  const key = context.req.param("key");
  const data = db.get(key);
  return data === undefined ? context.body(null, 404) : context.json({ key, data });
});
app.put(ROUTE, async (context) => {
  if (context.req.header("authorization") !== authorization) return context.body(null, 401);
  const key = context.req.param("key");
  const { data } = await context.req.json();
  await db.put(key, data);
  return context.json({ key, data });
});
Deno.serve({ hostname: "127.0.0.1", port: Number(port) }, app.fetch);
