import type { JSX } from "preact";
import { call, download } from "../api.ts";
import { count } from "../format.ts";
import { useAction, useLoad, useRefresh } from "../hooks.ts";
import { Act, Notice } from "../parts.tsx";

export function Upkeep(): JSX.Element {
  return (
    <div class="columns">
      <Backup />
      <Shadow />
    </div>
  );
}

function Backup(): JSX.Element {
  const action = useAction();
  return (
    <section class="card">
      <h2>Backup</h2>
      <p>
        A backup holds all files, users and history as of one moment. Writes go on while it is
        taken. To put one back, run <code>ksam restore FILE --data FOLDER</code>.
      </p>
      <p class="muted">
        It passes through the browser, so use <code>ksam backup</code> for a large server.
      </p>
      <div class="row">
        <Act
          action={action}
          class="primary"
          work={() => download("/v1/backup").then(() => "The backup is downloaded.")}
        >
          Download a backup
        </Act>
      </div>
      <Notice of={action} />
    </section>
  );
}

function Shadow(): JSX.Element {
  const status = useLoad(
    () => call<{ state: string; lag: number; error?: string }>("GET", "/v1/shadow"),
    [],
  );
  useRefresh(status, 2000);
  const action = useAction();
  const { state, lag, error } = status.value ?? {};
  const behind = lag ? `, ${count(lag, "change")} behind` : "";
  const rebuild = (): Promise<string> =>
    call("POST", "/v1/shadow/rebuild").then(status.reload).then(() => "The rebuild has started.");
  return (
    <section class="card">
      <h2>Shadow</h2>
      <p>
        The shadow is a copy of the files in SQLite, which answers searches, queries and the audit
        trail. Records do not depend on it, and a rebuild loses nothing.
      </p>
      {state && (
        <p>
          <strong>It is {state.replace("-", " ")}{behind}.</strong> {error}
        </p>
      )}
      <div class="row">
        <Act
          action={action}
          work={rebuild}
          ask="Queries will wait until the shadow is rebuilt. Go on?"
        >
          Rebuild it
        </Act>
      </div>
      <Notice of={action} or={status} />
    </section>
  );
}
