/** The address after `#`. It holds all that a view shows, so Back and a copied link bring it back. */
import { useLayoutEffect, useState } from "preact/hooks";
import { search } from "./api.ts";

export interface Place {
  parts: string[];
  query: URLSearchParams;
}

/** The parameters that say which editor is open. A change to any other leaves it alone. */
const EDITOR_PARAMETERS = ["key", "encoding", "new", "edit"];

let shownHash = location.hash;
let unsaved = false;

export function here(): Place {
  return placeOf(shownHash);
}

/** Only the root of the page calls this, and it draws everything again when the place changes. */
export function useLocation(): Place {
  const [, redraw] = useState(0);
  useLayoutEffect(() => {
    const follow = (): void => {
      if (mayGoTo(location.hash)) shownHash = location.hash;
      else history.pushState(null, "", shownHash);
      redraw((round) => round + 1);
    };
    follow();
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  return here();
}

/** Changes some parameters of the present view. An empty value takes its parameter away. */
export function go(changes: Parameters<typeof search>[0]): void {
  const path = shownHash.split("?")[0] || "#/";
  goTo(path + search({ ...Object.fromEntries(here().query), ...changes }));
}

/** Unlike a change of `location.hash`, this takes effect before the present view is drawn again. */
export function goTo(hash: string): void {
  if (hash === shownHash || !mayGoTo(hash)) return;
  history.pushState(null, "", hash);
  dispatchEvent(new Event("hashchange"));
}

/** While `isUnsaved`, whatever would close the calling view asks first. */
export function useUnsaved(isUnsaved: boolean): void {
  useLayoutEffect(() => {
    unsaved = isUnsaved;
  });
  useLayoutEffect(() => forgetUnsaved, []);
}

/** Lets a view go elsewhere just after it has saved. */
export function forgetUnsaved(): void {
  unsaved = false;
}

export function mayLeave(): boolean {
  if (unsaved && !confirm("Your changes are not saved. Drop them?")) return false;
  forgetUnsaved();
  return true;
}

addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

function mayGoTo(hash: string): boolean {
  const editorAt = ({ parts, query }: Place): string =>
    JSON.stringify([parts, EDITOR_PARAMETERS.map((name) => query.get(name))]);
  return editorAt(placeOf(hash)) === editorAt(here()) || mayLeave();
}

export interface Pages {
  page: string | undefined;
  /** Absent on the first page. It leads to the first if the page before is not known. */
  back?: { words: string; go(): void };
  forward(next: string): void;
}

/** The API pages only forward, so each tab remembers the page from which it came to another. */
const pagesBefore = new Map<string, string | undefined>();

/** The way through a list's pages. Whoever changes the list must also clear `parameter`. */
export function pagesIn(parameter = "page"): Pages {
  const page = here().query.get(parameter) ?? undefined;
  return {
    page,
    back: page === undefined ? undefined : {
      words: pagesBefore.has(page) ? "Previous" : "First",
      go: () => go({ [parameter]: pagesBefore.get(page) }),
    },
    forward(next): void {
      pagesBefore.set(next, page);
      go({ [parameter]: next });
    },
  };
}

function placeOf(hash: string): Place {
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
