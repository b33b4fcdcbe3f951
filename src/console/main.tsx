import { type JSX, render } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { call } from "./api.ts";
import { AuditView } from "./audit/audit.tsx";
import { FileList } from "./files/file-list.tsx";
import { FileView } from "./files/file-view.tsx";
import { NewFile } from "./loading/new-file.tsx";
import { useLoad, UserContext } from "./hooks.ts";
import { Notice } from "./parts.tsx";
import { mayLeave, type Place, useLocation } from "./place.ts";
import { ServerView } from "./server/server-view.tsx";
import { redeemLink, SignIn } from "./sign-in.tsx";
import { JobView } from "./sql/job-view.tsx";
import { JobsView } from "./sql/jobs-view.tsx";
import { RunView } from "./sql/run-view.tsx";
import { SqlView } from "./sql/sql-view.tsx";
import { TerminalView } from "./terminal/terminal-view.tsx";
import { askOtherTabs, savedToken, saveToken } from "./token.ts";
import type { User } from "./types.ts";

/** The views that are not for everyone. */
const ROLES_OF_VIEW = new Map<string, User["role"][]>([
  ["new", ["writer", "admin"]],
  ["terminal", ["writer", "admin"]],
  ["audit", ["admin"]],
  ["server", ["admin"]],
]);

/** The views in the header. Any other belongs to the files. */
const SECTIONS = new Map([
  ["", "Files"],
  ["sql", "SQL"],
  ["jobs", "Jobs"],
  ["terminal", "Terminal"],
  ["audit", "Audit"],
  ["server", "Server"],
]);

function App({ refusal }: { refusal?: Error }): JSX.Element {
  const [token, setToken] = useState(savedToken());
  useLayoutEffect(() => addEventListener("token", () => setToken(savedToken())), []);
  const me = useLoad(async () => token ? await call<User>("GET", "/v1/me") : undefined, [token]);
  const place = useLocation();
  const [view = ""] = place.parts;
  const user = token ? me.value : undefined;
  const section = SECTIONS.has(view) ? view : view === "runs" ? "jobs" : "";

  return (
    <>
      <header>
        <a class="brand" href="#/">
          <img src="assets/icon.svg" alt="" width="24" height="24" />KSAM Server
        </a>
        <nav aria-label="Sections">
          {user &&
            [...SECTIONS].filter(([to]) => mayOpen(user, to)).map(([to, words]) => (
              <a key={to} href={`#/${to}`} aria-current={to === section ? "page" : undefined}>
                {words}
              </a>
            ))}
          <a href="docs">API</a>
        </nav>
        {user && (
          <span class="who">
            {user.name}{" "}
            <button type="button" class="plain" onClick={() => mayLeave() && saveToken(null)}>
              Sign out
            </button>
          </span>
        )}
      </header>
      <main>
        {!token && <SignIn refusal={refusal} />}
        {token && !user && <Notice of={me} />}
        {user && <UserContext.Provider value={user}>{viewAt(place, user)}</UserContext.Provider>}
      </main>
    </>
  );
}

function mayOpen({ role }: User, view: string): boolean {
  return ROLES_OF_VIEW.get(view)?.includes(role) ?? true;
}

function viewAt(
  { parts: [view = "", name, tab = "records"], query }: Place,
  user: User,
): JSX.Element {
  if (!mayOpen(user, view)) return <p class="empty">This view is not open to a {user.role}.</p>;
  if (view === "terminal") return <TerminalView />;
  if (view === "audit") return <AuditView query={query} />;
  if (view === "server") return <ServerView tab={name} />;
  if (view === "sql") return <SqlView query={query} />;
  if (view === "jobs" && name) return <JobView key={name} name={name} query={query} />;
  if (view === "jobs") return <JobsView query={query} />;
  if (view === "runs" && name) return <RunView key={name} id={name} query={query} />;
  if (view === "new") return <NewFile />;
  if (view === "files" && name) return <FileView key={name} name={name} tab={tab} query={query} />;
  return <FileList />;
}

// A link that is pasted into an open console changes only the fragment.
addEventListener("hashchange", () => location.hash.startsWith("#code=") && location.reload());
const refusal = await redeemLink();
await askOtherTabs();
render(<App refusal={refusal} />, document.body.appendChild(document.createElement("div")));
