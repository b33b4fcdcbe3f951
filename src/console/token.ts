/** The token. Each tab keeps it for itself, and the open tabs of one server pass it to each other. */
const TOKEN_ITEM = "ksam-token";
const ASKING_MS = 150;

type Message = { kind: "ask" } | { kind: "have" | "ended"; token: string };

/** Two servers behind one proxy have one origin, so the channel is named for the page's folder. */
const channel = new BroadcastChannel(`ksam ${new URL(".", document.baseURI).pathname}`);
const tell = (message: Message): void => channel.postMessage(message);

channel.onmessage = ({ data }: MessageEvent<Message>) => {
  const own = savedToken();
  if (data.kind === "ask" && own) tell({ kind: "have", token: own });
  if (data.kind === "have" && !own) keep(data.token);
  if (data.kind === "ended" && own === data.token) keep(null);
};

export function savedToken(): string | null {
  return sessionStorage.getItem(TOKEN_ITEM);
}

/** Signs in or out, in this tab and in the others. Each fires `token` on its window. */
export function saveToken(token: string | null): void {
  const old = savedToken();
  keep(token);
  if (token) tell({ kind: "have", token });
  else if (old) tell({ kind: "ended", token: old });
}

/** Waits a moment for another tab's token. One that comes later is still taken. */
export async function askOtherTabs(): Promise<void> {
  if (savedToken()) return;
  tell({ kind: "ask" });
  await new Promise((resolve) => {
    addEventListener("token", resolve, { once: true });
    setTimeout(resolve, ASKING_MS);
  });
}

function keep(token: string | null): void {
  if (token) sessionStorage.setItem(TOKEN_ITEM, token);
  else sessionStorage.removeItem(TOKEN_ITEM);
  dispatchEvent(new Event("token"));
}
