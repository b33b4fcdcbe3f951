import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { download, search, upload } from "../api.ts";
import { count } from "../format.ts";
import { useAction } from "../hooks.ts";
import { Act, Input, Listing, Notice } from "../parts.tsx";
import type { Reply } from "./reply.tsx";

const SHOWN_DIFFERENCES = 50;

interface Replay {
  ok: boolean;
  screens: number;
  differences: { screen: number; fileLine: number; expected: string; actual: string }[];
  replies: Reply[];
}

interface Props {
  /** The API's path of the terminal. */
  path: string;
  /** Puts a replayed screen on the display. */
  show(reply: Reply): void;
}

export function Transcripts({ path, show }: Props): JSX.Element {
  const [last, setLast] = useState("");
  const [replay, setReplay] = useState<Replay & { name: string }>();
  const [at, setAt] = useState(0);
  const action = useAction();
  const step = (to: number, { replies }: Replay = replay!): void => {
    setAt(to);
    if (replies[to]) show(replies[to]);
  };
  const play = async (file: File): Promise<void> => {
    setReplay(undefined);
    const played = await upload<Replay>("/v1/compat/replay", file, () => {});
    setReplay({ ...played, name: file.name });
    step(played.differences[0]?.screen ?? 0, played);
  };
  const differing = new Set(replay?.differences.map(({ screen }) => screen)).size;

  return (
    <section class="card">
      <h2>Record and replay</h2>
      <p class="muted">
        A transcript holds the screens that you have sent, with their replies. A replay tells
        whether the replies are still the same, and changes no file.
      </p>
      <div class="row">
        <Input label="Latest screens" placeholder="all" value={last} set={setLast} />
        <Act
          action={action}
          work={() => download(`${path}/transcript${search({ last: last.trim() })}`)}
        >
          Download the transcript
        </Act>
        <label class="button chooser">
          Replay a transcript
          <input
            type="file"
            onChange={({ currentTarget: input }) => {
              const [file] = input.files!;
              if (file) action.run(() => play(file));
              input.value = "";
            }}
          />
        </label>
      </div>
      <Notice of={action} />
      {replay && (
        <p class={replay.ok ? "notice good" : "notice bad"} role="status">
          {replay.name}: {replay.ok
            ? `${count(replay.screens, "screen")} as expected.`
            : `${differing} of ${count(replay.screens, "screen")} not as expected.`}
        </p>
      )}
      {!!replay?.screens && (
        <div class="row tools">
          <button type="button" disabled={at === 0} onClick={() => step(at - 1)}>
            Previous screen
          </button>
          <span>Screen {at + 1} of {replay.screens}</span>
          <button type="button" disabled={at + 1 === replay.screens} onClick={() => step(at + 1)}>
            Next screen
          </button>
        </div>
      )}
      {replay?.differences.slice(0, SHOWN_DIFFERENCES).map((
        { screen, fileLine, expected, actual },
        i,
      ) => (
        <div key={i}>
          <button type="button" class="plain" onClick={() => step(screen)}>
            Screen {screen + 1}, at line {fileLine} of the transcript
          </button>
          <Listing>{`expected ${expected}\ngot      ${actual}`}</Listing>
        </div>
      ))}
    </section>
  );
}
