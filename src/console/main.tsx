import { type JSX, render } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call, savedToken, saveToken } from "./api.ts";
import { AuditView } from "./audit.tsx";
import { FileList } from "./files/file-list.tsx";
import { FileView } from "./files/file-view.tsx";
import { NewFile } from "./files/new-file.tsx";
import { useLoad, useLocation, UserContext } from "./hooks.ts";
import { Notice } from "./parts.tsx";
import { redeemLink, SignIn } from "./sign-in.tsx";
import { TerminalView } from "./terminal/terminal-view.tsx";
import type { User } from "./types.ts";

function App({ refusal }: { refusal?: Error }): JSX.Element {
  const [token, setToken] = useState(savedToken());
  useEffect(() => addEventListener("token", () => setToken(savedToken())), []);
  const me = useLoad(async () => token ? await call<User>("GET", "/v1/me") : undefined, [token]);
  const { parts: [view = "", name, tab], query } = useLocation();
  const user = token ? me.value : undefined;
  const link = (to: string, words: string, current: boolean): JSX.Element => (
    <a href={`#/${to}`} aria-current={current ? "page" : undefined}>{words}</a>
  );

  return (
    <>
      <header>
        <a class="brand" href="#/">
          <img src="/assets/icon.svg" alt="" width="24" height="24" />KSAM Server
        </a>
        <nav>
          {user && link("", "Files", view !== "terminal" && view !== "audit")}
          {user && user.role !== "reader" && link("terminal", "Terminal", view === "terminal")}
          {user?.role === "admin" && link("audit", "Audit", view === "audit")}
          <a href="/docs">API</a>
        </nav>
        {user && (
          <span class="who">
            {user.name}{" "}
            <button type="button" class="plain" onClick={() => saveToken(null)}>Sign out</button>
          </span>
        )}
      </header>
      <main>
        {!token
          ? <SignIn refusal={refusal} />
          : !user
          ? <Notice of={me} />
          : (
            <UserContext.Provider value={user}>
              {view === "terminal"
                ? <TerminalView />
                : view === "audit"
                ? <AuditView key={String(query)} start={query} />
                : view === "new"
                ? <NewFile />
                : view === "files" && name
                ? <FileView key={name} name={name} tab={tab ?? "records"} query={query} />
                : <FileList />}
            </UserContext.Provider>
          )}
      </main>
    </>
  );
}

// A link that is pasted into an open console changes only the fragment.
addEventListener("hashchange", () => location.hash.startsWith("#code=") && location.reload());
const refusal = await redeemLink();
render(<App refusal={refusal} />, document.body.appendChild(document.createElement("div")));
