import { createContext } from "preact";
import { useContext, useEffect, useLayoutEffect, useState } from "preact/hooks";
import type { User } from "./types.ts";

export const UserContext = createContext<User>({ name: "", role: "reader" });

export function useRole(): { writer: boolean; admin: boolean } {
  const { role } = useContext(UserContext);
  return { writer: role !== "reader", admin: role === "admin" };
}

export interface Loaded<Value> {
  /** The last value stays while the next is loading. */
  value?: Value;
  error?: Error;
  loading: boolean;
  reload(): void;
}

/** Loads again whenever `inputs` change, and drops a reply that has been overtaken. */
export function useLoad<Value>(load: () => Promise<Value>, inputs: unknown[]): Loaded<Value> {
  const [state, setState] = useState<Omit<Loaded<Value>, "reload">>({ loading: true });
  const [round, setRound] = useState(0);
  useEffect(() => {
    let current = true;
    setState(({ value }) => ({ value, loading: true }));
    load().then(
      (value) => current && setState({ value, loading: false }),
      (error) => current && setState({ error, loading: false }),
    );
    return () => void (current = false);
  }, [...inputs, round]);
  return { ...state, reload: () => setRound((last) => last + 1) };
}

export interface Action {
  busy: boolean;
  error?: Error;
  /** What the work returned, for the user to read. */
  done?: string;
  run(work: () => Promise<string | void>): void;
  /** Forgets the last outcome. */
  clear(): void;
}

export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, "run" | "clear">>({ busy: false });
  return {
    ...state,
    clear: () => setState(({ busy }) => ({ busy })),
    run(work): void {
      setState({ busy: true });
      work().then(
        (done) => setState({ busy: false, done: done ?? undefined }),
        (error) => setState({ busy: false, error }),
      );
    },
  };
}

/** What the user is typing over `value`. It starts anew when `value` changes, as after Back. */
export function useDraft<Value>(value: Value): [Value, (draft: Value) => void] {
  const [draft, setDraft] = useState(value);
  useLayoutEffect(() => setDraft(value), [JSON.stringify(value)]);
  return [draft, setDraft];
}

/** Names the browser's tab and its history entry, with the most particular part first. */
export function useTitle(...parts: (string | null | undefined)[]): void {
  useLayoutEffect(() => {
    document.title = [...parts, "KSAM Server"].filter(Boolean).join(" · ");
  });
}

/** Loads again `everyMs` after each reply. Zero turns that off. */
export function useRefresh({ loading, reload }: Loaded<unknown>, everyMs: number): void {
  useEffect(() => {
    if (loading || everyMs === 0) return;
    const timer = setTimeout(reload, everyMs);
    return () => clearTimeout(timer);
  });
}
