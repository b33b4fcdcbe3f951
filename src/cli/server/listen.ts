/** The server's socket, with or without TLS. */
import { Failure } from "../failure.ts";
import { Acceptor, type AcceptorOptions } from "./acceptor.ts";

/** The connections that wait to be accepted. A system cuts it to its own limit. */
const BACKLOG = 4096;

export interface ListenOptions {
  host: string;
  port: number;
  cert?: string;
  key?: string;
}

export function readCertificate({ cert, key }: ListenOptions): Deno.TlsCertifiedKeyPem | undefined {
  if (cert === undefined && key === undefined) return undefined;
  if (!cert || !key) throw new Failure("TLS needs both --cert and --key.");
  const read = (flag: string, path: string): string => {
    try {
      return Deno.readTextFileSync(path);
    } catch (error) {
      throw new Failure(`Cannot read ${flag} ${path}: ${(error as Error).message}`);
    }
  };
  const pair = { cert: read("--cert", cert), key: read("--key", key) };
  if (!pair.cert.includes("-----BEGIN CERTIFICATE-----")) {
    throw new Failure(`--cert ${cert} holds no certificate in PEM form.`);
  }
  if (!/-----BEGIN (RSA |EC )?PRIVATE KEY-----/.test(pair.key)) {
    throw new Failure(`--key ${key} holds no unencrypted private key in PEM form.`);
  }
  return pair;
}

export function listen(
  { host, port }: ListenOptions,
  certificate: Deno.TlsCertifiedKeyPem | undefined,
  options: AcceptorOptions,
): { acceptor: Acceptor; url: string } {
  try {
    const place = { hostname: host, port, tcpBacklog: BACKLOG };
    const listener = certificate
      ? Deno.listenTls({ ...place, ...certificate, alpnProtocols: ["h2", "http/1.1"] })
      : Deno.listen(place);
    const { hostname, port: ownPort } = listener.addr;
    // No browser can be sent to "every address".
    const name = { "0.0.0.0": "127.0.0.1", "::": "::1" }[hostname] ?? hostname;
    const address = name.includes(":") ? `[${name}]` : name;
    const url = `${certificate ? "https" : "http"}://${address}:${ownPort}`;
    return { acceptor: new Acceptor(listener, options), url };
  } catch (error) {
    const secured = certificate ? ", with that --cert and --key" : "";
    throw new Failure(
      error instanceof Deno.errors.AddrInUse
        ? `Port ${port} on ${host} is in use. Stop what is using it, or choose another with --port.`
        : `Cannot listen on ${host}, port ${port}${secured}: ${(error as Error).message}`,
    );
  }
}
