/** A command code's answer to a screen, with the reason for each message. */
import type { JSX } from "preact";

/** Lines and columns count from 1. */
export interface Spot {
  line?: number;
  columns?: [first: number, last: number];
}

export interface Reply {
  ok: boolean;
  messages: (Spot & { id: string; text: string; rule: string; section?: string })[];
  /** Each line whose fields are out of their columns, as it should be. */
  hints?: { line: number; aligned: string }[];
  screen: string[];
}

/** The field that a refusal names, if it names one. */
export function refusedSpot(reply: Reply | undefined): Spot | undefined {
  return reply?.ok ? undefined : reply?.messages.find(({ line, columns }) => line && columns);
}

export function Messages({ reply }: { reply: Reply }): JSX.Element {
  return (
    <>
      {reply.messages.map(({ id, text, rule, section, line, columns }) => (
        <div key={id} class={reply.ok ? "notice good" : "notice bad"}>
          <strong class="stored wrap">{text}</strong>
          <p>{rule}</p>
          <small>
            {[line && `Line ${line}`, columns && `columns ${columns.join(" to ")}`, section].filter(
              Boolean,
            ).join(", ")}
          </small>
        </div>
      ))}
    </>
  );
}
