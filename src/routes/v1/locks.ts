/** Locks: taking, renewing and releasing one's own, and listing and breaking anyone's. */
import { z } from "zod";
import {
  type Actor,
  DEFAULT_LEASE_SECONDS,
  encodingSchema,
  endLease,
  findLease,
  type Lease,
  type Lock,
  MAX_LEASE_SECONDS,
  MAX_TRANSACTION_OPERATIONS,
  ownLeases,
  RecordView,
  takeLock,
  visibleLeases,
  visibleLocks,
} from "../../store/mod.ts";
import { nextSchema, pageParameters, pageReply } from "../http/paging.ts";
import { type Call, json, noContent, type Route, route } from "../http/route.ts";
import { encodingParameter, recordSchema } from "../http/schemas.ts";

/** A lock's description lists this many keys of each file, and counts the rest. */
const MAX_SHOWN_KEYS = 100;

const leaseSeconds = z.int().min(1).max(MAX_LEASE_SECONDS).optional();
const lockParameter = {
  lock: { description: "A lock's id", example: "3q2-7wAAAACrze8SNFZ4kA" },
};
const lockExample = {
  id: lockParameter.lock.example,
  user: "clerk",
  via: "rest",
  since: "2026-03-01T09:30:00.000Z",
  expires: "2026-03-01T09:30:30.000Z",
  files: [{ file: "people", keyCount: 1, keys: [{ key: "ADAMS" }] }],
};

const lockSchema = z.strictObject({
  id: z.string().describe("For the header Lock-Token"),
  user: z.string(),
  via: z.string(),
  origin: z.string().optional().describe("A program's name, or a link's node and user"),
  since: z.iso.datetime(),
  expires: z.iso.datetime().nullable().describe("Null if it lasts as long as its connection"),
  files: z.array(z.strictObject({
    file: z.string(),
    allows: z.array(z.string()).optional().describe(
      "Present if the whole file is claimed: which of read, insert, rewrite and delete others may do",
    ),
    keyCount: z.int(),
    keys: z.array(recordSchema.pick({ key: true, encoding: true }))
      .describe(`The first ${MAX_SHOWN_KEYS} locked keys`),
  })),
}).meta({ id: "Lock", examples: [lockExample] });

type LockJson = z.infer<typeof lockSchema>;

function showLock({ store, actor }: Call<unknown, unknown>, lease: Lease<Actor>): LockJson {
  const { id, holder: { user, via, origin }, sinceMs, expiresMs } = lease;
  const byFile = Map.groupBy(visibleLocks(store, actor, lease), ({ on }) => on);
  return {
    id,
    user: user.name,
    via,
    origin,
    since: new Date(sinceMs).toISOString(),
    expires: expiresMs === undefined ? null : new Date(expiresMs).toISOString(),
    files: [...byFile].map(([on, locks]) => showFile(on, locks)),
  };
}

function showFile(on: Lock["on"], locks: Lock[]): LockJson["files"][number] {
  const keys = locks.flatMap(({ key }) => key ? [key] : []);
  const allows = locks.find(({ sharing }) => sharing)?.sharing?.allows.slice();
  if (typeof on === "string") return { file: on, allows, keyCount: 0, keys: [] };
  const view = new RecordView(on.definition);
  const shown = keys.slice(0, MAX_SHOWN_KEYS).map((key) => view.show(key));
  return { file: on.name, allows, keyCount: keys.length, keys: shown };
}

export const lockRoutes: Route[] = [
  route({
    id: "takeLock",
    method: "POST",
    path: "/v1/files/{name}/locks",
    summary: "Lock some keys, or a whole file, against other writers",
    description:
      "Send the lock's id in the header Lock-Token with each write. Reads are never blocked.",
    role: "writer",
    query: z.strictObject(encodingParameter),
    body: z.strictObject({
      keys: z.array(z.string()).min(1).max(MAX_TRANSACTION_OPERATIONS).optional()
        .describe("Primary keys, whose records need not exist; the whole file unless given"),
      encoding: encodingSchema.optional(),
      leaseSeconds: leaseSeconds.describe(`${DEFAULT_LEASE_SECONDS} unless given`),
    }).meta({ examples: [{ keys: ["ADAMS"], leaseSeconds: 30 }] }),
    replies: {
      201: { description: "The lock", json: lockSchema, headers: { Location: "The lock's URL" } },
    },
    problems: ["invalid-key", "invalid-encoding", "too-many-locks"],
    async handle(call) {
      const { keys, encoding = call.query.encoding, leaseSeconds = DEFAULT_LEASE_SECONDS } =
        call.body;
      const lease = await takeLock(
        call.store,
        call.actor,
        call.param("name"),
        leaseSeconds * 1000,
        keys &&
          (({ definition }) =>
            keys.map((key) => new RecordView(definition, encoding).parseKey(key))),
      );
      return json(showLock(call, lease), 201, { location: `/v1/locks/${lease.id}` });
    },
  }),
  route({
    id: "listLocks",
    method: "GET",
    path: "/v1/locks",
    summary: "List the locks",
    description: "An admin sees those of every user and every way in, and others only their own.",
    role: "reader",
    query: z.strictObject(pageParameters),
    replies: {
      200: {
        description: "A page of locks",
        json: z.strictObject({ locks: z.array(lockSchema), next: nextSchema })
          .meta({ examples: [{ locks: [lockExample], next: null }] }),
      },
    },
    handle: (call) =>
      pageReply(
        call,
        "locks",
        visibleLeases(call.store, call.actor),
        ({ id }) => id,
        (lease) => showLock(call, lease),
      ),
  }),
  route({
    id: "getLock",
    method: "GET",
    path: "/v1/locks/{lock}",
    summary: "Describe a lock",
    role: "reader",
    params: lockParameter,
    replies: { 200: { description: "The lock", json: lockSchema } },
    problems: ["lock-not-found"],
    handle: (call) => json(showLock(call, findLease(call.store, call.actor, call.param("lock")))),
  }),
  route({
    id: "renewLock",
    method: "POST",
    path: "/v1/locks/{lock}/renew",
    summary: "Start a lock's lease anew",
    role: "writer",
    params: lockParameter,
    body: z.strictObject({ leaseSeconds: leaseSeconds.describe("As before unless given") })
      .meta({ examples: [{ leaseSeconds: 30 }] }),
    replies: { 200: { description: "The lock", json: lockSchema } },
    handle(call) {
      const [lease] = ownLeases(call.store, call.actor, [call.param("lock")]);
      const { leaseSeconds } = call.body;
      lease!.renew(leaseSeconds && leaseSeconds * 1000);
      return json(showLock(call, lease!));
    },
  }),
  route({
    id: "releaseLock",
    method: "DELETE",
    path: "/v1/locks/{lock}",
    summary: "Release one's own lock, or as an admin break another's",
    description: "The holder of a broken lock can no longer write under it.",
    role: "writer",
    params: lockParameter,
    replies: { 204: { description: "The lock is gone" } },
    problems: ["lock-not-found"],
    async handle({ store, actor, param }) {
      await endLease(store, actor, param("lock"));
      return noContent();
    },
  }),
];
