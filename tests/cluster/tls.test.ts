/** TLS to PostgreSQL and between nodes, under the launcher's own permissions. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { expectOneLine, ksam, serve, tempFolder } from "../support/server-process.ts";
import { eventually, TOKEN, usePostgres } from "./support/cluster.ts";

const keys = tempFolder();
const request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1";
execFileSync("bash", [
  "-ec",
  `${request} -subj /CN=authority -keyout ca.key -out ca.pem
   ${request} -subj /CN=server -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca.key \\
     -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE`,
], { cwd: keys, stdio: "pipe" });
const read = (name) => readFileSync(`${keys}/${name}`, "utf8");

const postgres = usePostgres(() => [
  ["ssl=on"],
  { "server.crt": read("cert.pem"), "server.key": read("key.pem") },
]);

test("nodes verify PostgreSQL's certificate and each other's", async () => {
  const database = await postgres().newDatabase();
  const url = `${postgres().url(database)}?sslmode=verify-full`;
  expectOneLine(
    ksam(["serve", "--port", "0", "--cluster", url], { cwd: tempFolder() }),
    "certificate",
  );

  const start = (env) =>
    serve(tempFolder(), {
      args: ["--cert", `${keys}/cert.pem`, "--key", `${keys}/key.pem`],
      env: { KSAM_ADMIN_TOKEN: TOKEN, KSAM_CLUSTER: `${url}&sslrootcert=${keys}/ca.pem`, ...env },
    });
  const trust = { NODE_EXTRA_CA_CERTS: `${keys}/ca.pem` };
  const first = await start(trust);
  const [second, doubter] = await Promise.all([start(trust), start({})]);
  using client = Deno.createHttpClient({ caCerts: [read("ca.pem")] });
  const headers = { authorization: `Bearer ${TOKEN}` };
  const create = async (node, name) => {
    const init = { client, headers, method: "POST", body: JSON.stringify({ name }) };
    return await (await fetch(`${node.url}/v1/files`, init)).text();
  };
  const refusal = create(doubter, "never");

  for (const [name, node] of Object.entries({ first, second })) {
    await eventually("a write", async () => (await create(node, name)).includes(name));
    const socket = new WebSocket(`${node.url}/v1/dap`, { client, headers });
    await new Promise((resolve, reject) =>
      Object.assign(socket, { onopen: resolve, onerror: reject })
    );
    socket.close();
  }
  expect(await refusal).toMatch(/cannot reach the leader.*certificate|cut off/);
  const sessions = await postgres().query(
    database,
    "select distinct ssl from pg_stat_ssl join pg_stat_activity using (pid) where usename = 'ksam'",
  );
  expect(sessions).toEqual([{ ssl: true }]);
  for (const node of [doubter, second, first]) expect(await node.stop()).toBe(0);
});
