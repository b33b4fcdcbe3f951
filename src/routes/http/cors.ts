/** Lets pages from other origins call the API. They send a token, so no cookie is ever asked for. */

const METHODS = "GET, HEAD, POST, PUT, PATCH, DELETE";
const EXPOSED = "Accept-Encoding, Accept-Ranges, Allow, Content-Disposition, Content-Range, " +
  "ETag, Location, Retry-After, WWW-Authenticate, *";
const PREFLIGHT_SECONDS = "7200";

/** `origins` are as a browser sends them, or `*` for all. */
export async function withCors(
  origins: string[],
  request: Request,
  serve: () => Response | Promise<Response>,
): Promise<Response> {
  const origin = request.headers.get("origin");
  const allowed = origins.includes("*") ? "*" : origins.find((each) => each === origin);
  const isPreflight = allowed && request.method === "OPTIONS" &&
    request.headers.has("access-control-request-method");
  const response = isPreflight ? preflightReply(request) : await serve();
  if (response.status === 101) return response;
  response.headers.append("vary", "origin");
  if (allowed) {
    response.headers.set("access-control-allow-origin", allowed);
    response.headers.set("access-control-expose-headers", EXPOSED);
  }
  return response;
}

function preflightReply({ headers }: Request): Response {
  return new Response(null, {
    status: 204,
    headers: {
      "access-control-allow-methods": METHODS,
      "access-control-allow-headers": headers.get("access-control-request-headers") ?? "",
      "access-control-max-age": PREFLIGHT_SECONDS,
      vary: "access-control-request-headers",
    },
  });
}
