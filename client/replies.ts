/** Turns replies into values and errors, and pages into one sequence. */
import type { components } from "./generated/openapi.ts";

export type Problem = components["schemas"]["Problem"];

/** What each call of `api` resolves to. */
export interface Reply<Data> {
  data?: Data;
  error?: unknown;
  response: Response;
}

/** The server's refusal. `code` is stable, such as `duplicate-key`. */
export class KsamError extends Error {
  override readonly name = "KsamError";
  readonly status: number;
  /** It is undefined, as `problem` is, if a proxy answered in the server's place. */
  readonly code: string | undefined;
  readonly problem: Problem | undefined;

  constructor(status: number, body: unknown) {
    const problem = (body as Problem | undefined)?.code ? body as Problem : undefined;
    super(problem?.detail ?? `The reply has the status ${status}, and is not a KSAM Server's.`);
    this.status = status;
    this.code = problem?.code;
    this.problem = problem;
  }
}

/** Returns a call's data, or throws a `KsamError`. */
export async function dataOf<Data>(call: Promise<Reply<Data>>): Promise<Data> {
  const { data, error, response } = await call;
  if (!response.ok) throw new KsamError(response.status, error);
  return data as Data;
}

/** Yields each page of a list. A page is asked for only once the one before it has been taken. */
export async function* pagesOf<Page extends { next: string | null }>(
  read: (page: string | undefined) => Promise<Reply<Page>>,
): AsyncGenerator<Page> {
  let next: string | undefined;
  do {
    const page: Page = await dataOf(read(next));
    yield page;
    next = page.next ?? undefined;
  } while (next !== undefined);
}
