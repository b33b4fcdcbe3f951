/** Transcripts: replaying one in a private state, and downloading a terminal's sitting as one. */
import { Buffer } from "node:buffer";
import { z } from "zod";
import {
  compatActor,
  dayOf,
  decodeTranscript,
  findSitting,
  getTerminal,
  junitReport,
  MAX_SITTING_SCREENS,
  MAX_TRANSCRIPT_BYTES,
  type Replay,
  replayTranscript,
  RESERVED_NAMES,
  textReport,
  toIso,
  type TrailEntry,
  TranscriptError,
  updateTranscript,
  writeTranscript,
} from "../../../compat/mod.ts";
import type { Shadow } from "../../../shadow/mod.ts";
import { type Actor, ADMIN, type RecordJson } from "../../../store/mod.ts";
import { readStart } from "../../http/json-body.ts";
import { RequestError } from "../../http/problem.ts";
import { flowOf } from "../../http/reply.ts";
import { json, type Route, route } from "../../http/route.ts";
import { countParameter, flagParameter } from "../../http/schemas.ts";
import { shownSchema } from "./commands.ts";
import { stateSchema, TERMINAL_PARAMETER, terminalIdOf } from "./state.ts";
import { Turns } from "./turns.ts";

const MAX_REPLAY_SECONDS = 60;
const TRAIL_PAGE_ENTRIES = 500;
const TEXT = "text/plain";

/** Each replay holds a store in memory, and each download a stretch of the audit trail. */
const turns = new Turns(4, 100);

const replaySchema = z.strictObject({
  ok: z.boolean().describe("Whether every reply was as expected"),
  screens: z.int(),
  differences: z.array(z.strictObject({
    screen: z.int().describe("The index of its screen among the replies"),
    fileLine: z.int().describe("The line of the transcript that says what was expected"),
    line: z.int().optional().describe("The line of the reply; absent if the verdict differs"),
    column: z.int().optional().describe("The first column that differs"),
    expected: z.string(),
    actual: z.string(),
  })),
  replies: z.array(shownSchema).describe("To each screen, without trailing blanks"),
  state: stateSchema.optional(),
}).meta({
  examples: [{
    ok: false,
    screens: 1,
    differences: [{ screen: 0, fileLine: 4, expected: "refused", actual: "accepted" }],
    replies: [{ ok: true, messages: [], screen: ["AM424Z"] }],
  }],
});

const replayRoute = route({
  id: "replayTranscript",
  method: "POST",
  path: "/v1/compat/replay",
  summary: "Replay a transcript, in a private state that is then thrown away",
  description: "It neither reads nor changes the server's files, and is not audited. The status " +
    `is 200 whatever differs. A replay may take ${MAX_REPLAY_SECONDS} seconds.`,
  role: "reader",
  query: z.strictObject({
    format: z.enum(["json", "text", "junit", "transcript"]).default("json").describe(
      "text is what ksam replay prints, and transcript is the body with the new replies",
    ),
    name: z.string().max(200).default("transcript").describe("What text and junit call it"),
    state: flagParameter.describe("Adds the state at the end to the JSON"),
  }),
  rawBody: `A transcript of up to ${MAX_TRANSCRIPT_BYTES} bytes`,
  replies: {
    200: {
      description: "What differed",
      json: replaySchema,
      raw: [TEXT, "application/xml"],
      headers: { "Replay-Verdict": "same or different" },
    },
  },
  problems: ["forbidden", "invalid-transcript"],
  async handle(call) {
    const { actor, request, stopping, query: { format, name, state } } = call;
    compatActor(actor);
    const bytes = await readStart(call, MAX_TRANSCRIPT_BYTES);
    if (bytes.length > MAX_TRANSCRIPT_BYTES) {
      throw new RequestError(
        "body-too-large",
        `A transcript may have ${MAX_TRANSCRIPT_BYTES} bytes, and this one has more. Split it.`,
      );
    }
    try {
      const text = decodeTranscript(bytes);
      const replay = await turns.take(
        request.signal,
        () => replayInTime(text, state, [request.signal, stopping]),
      );
      const response = format === "json"
        ? json(summaryOf(replay))
        : format === "junit"
        ? textReply(junitReport([{ name, replay }]), "application/xml")
        : textReply(
          format === "text" ? `${textReport(name, replay)}\n` : updateTranscript(text, replay),
        );
      response.headers.set("replay-verdict", replay.ok ? "same" : "different");
      return response;
    } catch (error) {
      if (!(error instanceof TranscriptError)) throw error;
      const { line, message } = error;
      throw new RequestError("invalid-transcript", `Line ${line}: ${message}`, {}, { line });
    }
  },
});

async function replayInTime(
  text: string,
  withState: boolean,
  [gone, stopping]: [AbortSignal, AbortSignal],
): Promise<Replay> {
  const ended = new AbortController();
  const end = (code: "server-busy" | "invalid-transcript", message: string) => (): void =>
    ended.abort(new RequestError(code, message));
  const timer = setTimeout(
    end(
      "invalid-transcript",
      `The replay was ended after ${MAX_REPLAY_SECONDS} seconds. Split the transcript, or run it with ksam replay.`,
    ),
    MAX_REPLAY_SECONDS * 1000,
  );
  const stop = end("server-busy", "The server is shutting down.");
  stopping.addEventListener("abort", stop);
  try {
    const signal = AbortSignal.any([gone, ended.signal]);
    return await replayTranscript(text, { signal, withState });
  } finally {
    clearTimeout(timer);
    stopping.removeEventListener("abort", stop);
  }
}

function summaryOf({ ok, played, state }: Replay): object {
  return {
    ok,
    screens: played.length,
    differences: played.flatMap(({ differences }, screen) =>
      differences.map((difference) => ({ screen, ...difference }))
    ),
    replies: played.map(({ reply }) => reply),
    state,
  };
}

function textReply(text: string, type = TEXT): Response {
  const headers = { "content-type": type, "x-content-type-options": "nosniff" };
  return flowOf(Buffer.from(text), { headers });
}

const sittingRoute = route({
  id: "getTranscript",
  method: "GET",
  path: "/v1/compat/terminals/{id}/transcript",
  summary: "Download a terminal's sitting, as a transcript that replays to the same replies",
  description: "A sitting starts when the state is reset or the terminal deleted. A writer gets " +
    "its own screens, and an admin those of all users.",
  role: "writer",
  params: TERMINAL_PARAMETER,
  query: z.strictObject({
    last: countParameter(MAX_SITTING_SCREENS).default(MAX_SITTING_SCREENS).describe(
      "How many of the latest screens to give",
    ),
  }),
  replies: { 200: { description: "The transcript", raw: [TEXT] } },
  problems: ["shadow-not-ready", "invalid-transcript"],
  async handle({ store, shadow, actor, request, param, query }) {
    const id = terminalIdOf(param("id"));
    const { date = toIso(dayOf(store.now())) } = await getTerminal(store, actor, id);
    const text = await turns.take(request.signal, async () => {
      const sitting = await findSitting(store, actor, id, query.last, () => trailOf(shadow, actor));
      return await writeTranscript(sitting, id, date).catch((error) => {
        if (!(error instanceof TranscriptError)) throw error;
        throw new RequestError(
          "invalid-transcript",
          `The sitting could not be replayed. ${error.message} Ask for fewer screens with last.`,
        );
      });
    });
    const response = textReply(text);
    response.headers.set(
      "content-disposition",
      `attachment; filename="${id.replaceAll(":", "-")}.txt"`,
    );
    return response;
  },
});

/** Reads the trail with the server's own rights. The sitting decides what its caller may see. */
async function* trailOf(shadow: Shadow, { signal }: Actor): AsyncGenerator<TrailEntry> {
  const textOf = (record: RecordJson | null): string | undefined =>
    record ? Buffer.from(record.data!, "hex").toString("latin1") : undefined;
  let afterSeq: number | undefined;
  while (true) {
    const { entries, more } = await shadow.audit({ user: ADMIN, via: "server", signal }, {
      via: RESERVED_NAMES.via,
      encoding: "hex",
      reverse: true,
      limit: TRAIL_PAGE_ENTRIES,
      afterSeq,
    });
    for (const { seq, user, origin, op, file, before, after, details } of entries) {
      yield { seq, user, origin, op, file, details, before: textOf(before), after: textOf(after) };
    }
    if (!more) return;
    afterSeq = entries.at(-1)!.seq;
  }
}

export const transcriptRoutes: Route[] = [replayRoute, sittingRoute];
