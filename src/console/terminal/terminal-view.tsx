import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { call } from "../api.ts";
import { useAction, useLoad, useRole, useTitle } from "../hooks.ts";
import { Input, Notice, Select } from "../parts.tsx";
import { Display } from "./display.tsx";
import { Messages, refusedSpot, type Reply } from "./reply.tsx";
import { linesOf, type Screen, screenOf } from "./screen.ts";
import { Transcripts } from "./transcripts.tsx";

interface Example {
  title: string;
  screen: string[];
}

/** The screen outlasts a look at the files or the audit trail, but not its user. */
let lastScreen = screenOf();
addEventListener("token", () => lastScreen = screenOf());

export function TerminalView(): JSX.Element {
  const [screen, setScreen] = useState(lastScreen);
  const [terminal, setTerminal] = useState("console");
  const [reply, setReply] = useState<Reply>();
  const keyboard = useRef<HTMLTextAreaElement>(null);
  const action = useAction();
  const { admin } = useRole();
  useTitle("Terminal");
  const manual = useLoad(() => call<{ examples: Example[] }>("GET", "/v1/compat/examples"), []);
  const path = `/v1/compat/terminals/${encodeURIComponent(terminal)}`;
  const focus = (): void => keyboard.current?.focus({ preventScroll: true });
  useLayoutEffect(focus, []);

  const change = (make: (now: Screen) => Screen): void => setScreen(lastScreen = make(lastScreen));
  const show = (lines: string[], answer?: Reply): void => {
    change(() => screenOf(lines));
    setReply(answer);
    focus();
  };
  const transmit = (): void => {
    if (action.busy) return;
    action.run(async () => {
      const answer = await call<Reply>("POST", `${path}/screen`, { screen: linesOf(lastScreen) });
      show(answer.screen, answer);
    });
  };
  const loadSample = (): void =>
    action.run(() => call("POST", "/v1/compat/demo").then(() => "The sample case is loaded."));
  const examples = manual.value?.examples ?? [];
  const align = (): void =>
    show(
      linesOf(lastScreen).map((text, i) =>
        reply!.hints!.find(({ line }) => line === i + 1)?.aligned ?? text
      ),
    );

  return (
    <>
      <div class="title">
        <h1>Terminal</h1>
        <span class="muted">
          A replay of TSCHG, TSCLS and AM424. It is not connected to the IRS.
        </span>
      </div>
      <div class="row">
        <Select
          label="Example screen"
          value=""
          set={(index) => index && show(examples[Number(index)]!.screen)}
          options={[
            ["", "Choose one"],
            ...examples.map(({ title }, i): [string, string] => [String(i), title]),
          ]}
        />
        <Input label="Terminal" value={terminal} set={setTerminal} />
        <button
          type="button"
          class="primary"
          disabled={action.busy || !terminal}
          onClick={transmit}
        >
          Transmit
        </button>
        <button type="button" onClick={() => show([])}>Clear</button>
      </div>
      <div class="beside">
        <Display
          screen={screen}
          refused={refusedSpot(reply)}
          change={change}
          transmit={transmit}
          keyboard={keyboard}
        />
        <div class="aside">
          <div class="stack" aria-live="polite">
            <Notice of={action} or={manual} />
            {reply && <Messages reply={reply} />}
            {!!reply?.hints?.length && (
              <p class="hint">
                Some fields are out of their columns.{" "}
                <button type="button" class="plain" onClick={align}>Line them up</button>
              </p>
            )}
          </div>
          <Transcripts
            path={path}
            show={(played) => {
              change(() => screenOf(played.screen));
              setReply(played);
            }}
          />
          <dl class="keys">
            <dt>Enter</dt>
            <dd>transmit</dd>
            <dt>Shift Enter</dt>
            <dd>next line</dd>
            <dt>Arrows, Home, End</dt>
            <dd>move</dd>
            <dt>Page Up</dt>
            <dd>top left</dd>
            <dt>Insert</dt>
            <dd>insert or overtype</dd>
            <dt>Esc</dt>
            <dd>clear</dd>
          </dl>
          <p class="muted">
            The examples work on the sample case.{" "}
            {admin && (
              <button type="button" class="plain" onClick={loadSample}>
                Load it, or set it back
              </button>
            )}
          </p>
        </div>
      </div>
    </>
  );
}
