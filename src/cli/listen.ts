/** The server's socket, with or without TLS. */
import { Failure } from "./failure.ts";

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
  handle: (request: Request) => Response | Promise<Response>,
): { server: Deno.HttpServer; url: string } {
  try {
    const server = Deno.serve(
      { hostname: host, port, ...certificate, onListen() {} },
      (request) => handle(request),
    );
    const { hostname, port: ownPort } = server.addr;
    // No browser can be sent to "every address".
    const name = { "0.0.0.0": "127.0.0.1", "::": "::1" }[hostname] ?? hostname;
    const address = name.includes(":") ? `[${name}]` : name;
    const url = `${certificate ? "https" : "http"}://${address}:${ownPort}`;
    return { server, url };
  } catch (error) {
    const secured = certificate ? ", with that --cert and --key" : "";
    throw new Failure(
      error instanceof Deno.errors.AddrInUse
        ? `Port ${port} on ${host} is in use. Stop what is using it, or choose another with --port.`
        : `Cannot listen on ${host}, port ${port}${secured}: ${(error as Error).message}`,
    );
  }
}
