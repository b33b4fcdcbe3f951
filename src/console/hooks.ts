import { createContext } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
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

export interface Pages {
  page: string | undefined;
  /** Absent on the first page. */
  back?: () => void;
  forward(next: string): void;
}

/** The way through a list's pages, which starts anew when `list` changes. */
export function usePages(list: string): Pages {
  const [trail, setTrail] = useState({ list, tokens: [] as string[] });
  const tokens = trail.list === list ? trail.tokens : [];
  return {
    page: tokens.at(-1),
    back: tokens.length > 0 ? () => setTrail({ list, tokens: tokens.slice(0, -1) }) : undefined,
    forward: (next) => setTrail({ list, tokens: [...tokens, next] }),
  };
}

/** The part of the address after `#`, as path segments and a query. */
export interface Place {
  parts: string[];
  query: URLSearchParams;
}

export function useLocation(): Place {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    follow();
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  const [path = "", query] = hash.split(/\?(.*)/s);
  return { parts: path.split("/").slice(1).map(unescaped), query: new URLSearchParams(query) };
}

/** A link that was passed on may have the `$` of a file's name as `%24`. */
function unescaped(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}
