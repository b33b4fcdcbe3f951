/** In a reply, how far its node's history went. In a request, how far it must go, or `current`. */
export const POSITION = "ksam-position";
/** Marks a request that a follower has passed on, so that it is passed on no further. It proves nothing. */
export const FORWARDED = "ksam-forwarded";
/** Marks the refusal of such a request by a node that has not begun it. */
export const NOT_BEGUN = "ksam-not-begun";

/** These concern one connection, or are the business of the node that the client asked. */
const NOT_PASSED_ON =
  /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|expect|host|date|origin|vary|accept-encoding|access-control-.*|sec-websocket-.*)$/;

/** The leader checks the client's own token, so nodes need no trust in each other. */
export function headersForLeader(request: Request): Record<string, string> {
  const headers: Record<string, string> = { [FORWARDED]: "1" };
  for (const [name, value] of request.headers) if (!NOT_PASSED_ON.test(name)) headers[name] = value;
  return headers;
}

export function headersForClient(sent: Record<string, string | string[] | undefined>): string[][] {
  const headers: string[][] = [];
  for (const [name, value] of Object.entries(sent)) {
    // In a reply, this one says which codings a route takes.
    if (name === "accept-encoding" || !NOT_PASSED_ON.test(name)) {
      headers.push([name, String(value)]);
    }
  }
  return headers;
}
