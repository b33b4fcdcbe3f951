import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { onTestFinished } from "vitest";

/** The certificate and key of a server on loopback, if OpenSSL is there to make them. */
export function certify(cwd) {
  const command = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem " +
    "-out cert.pem -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1 " +
    "-addext basicConstraints=CA:FALSE";
  return spawnSync("openssl", command.split(" "), { cwd }).status === 0
    ? Deno.readTextFileSync(`${cwd}/cert.pem`)
    : undefined;
}

/** A bare connection to a test's own server, for requests that `fetch` would not send. */
export async function dial({ url, token, authority }) {
  const place = { hostname: "127.0.0.1", port: Number(new URL(url).port) };
  const socket =
    await (authority ? Deno.connectTls({ ...place, caCerts: [authority] }) : Deno.connect(place));
  const close = () => {
    try {
      socket.close();
    } catch { /* It is closed already. */ }
  };
  onTestFinished(close);
  const write = async (data) => {
    for (let bytes = typeof data === "string" ? Buffer.from(data) : data; bytes.length > 0;) {
      bytes = bytes.subarray(await socket.write(bytes));
    }
  };
  /** Null once the server has closed or reset the connection. */
  const read = async () => {
    const bytes = Buffer.allocUnsafeSlow(65_536);
    const count = await socket.read(bytes).catch(() => null);
    return count === null ? null : bytes.subarray(0, count);
  };
  return {
    close,
    write,
    read,
    /** Sends the head of a request. */
    ask(line, headers = {}, version = "1.1") {
      const all = { host: "test", ...(token && { authorization: `Bearer ${token}` }), ...headers };
      const fields = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`).join("");
      return write(`${line} HTTP/${version}\r\n${fields}\r\n`);
    },
    /** Reads the head of a reply. `start` is as much of the body as came with it. */
    async head() {
      let bytes = Buffer.alloc(0);
      while (!bytes.includes("\r\n\r\n")) {
        const more = await read();
        if (!more) throw new Error("The connection ended with no reply.");
        bytes = Buffer.concat([bytes, more]);
      }
      const end = bytes.indexOf("\r\n\r\n");
      const [first, ...fields] = bytes.toString("latin1", 0, end).split("\r\n");
      const headers = new Headers(fields.map((field) => field.match(/^(.*?): (.*)/).slice(1)));
      return { status: Number(first.split(" ")[1]), headers, start: bytes.subarray(end + 4) };
    },
    /** Reads until the connection ends, and returns how many bytes came. */
    async drain() {
      let count = 0;
      for (let bytes; (bytes = await read());) count += bytes.length;
      return count;
    },
  };
}
