import { z } from "zod";
import { quote, StoreError, undoChange, type Undone } from "../../../store/mod.ts";
import { json, type Route, route } from "../../http/route.ts";

export const undoRoute: Route = route({
  id: "undoChange",
  method: "POST",
  path: "/v1/audit/{seq}/undo",
  summary: "Undo a change, with the rest of its transaction or import",
  description: "The undo is a new change, which is audited and can itself be undone. If a record " +
    "is no longer as the change left it, nothing is undone, and the problem's `key` names it.",
  role: "admin",
  params: {
    seq: { description: "The audit entry's `seq`", example: "2", problem: "change-not-found" },
  },
  replies: {
    200: {
      description: "What was taken back",
      json: z.strictObject({
        from: z.int().describe("The first `seq` of the transaction or import"),
        to: z.int().describe("Its last"),
        changes: z.int().describe("How many changes of records it had"),
      }).meta({ examples: [{ from: 2, to: 2, changes: 1 }] }),
    },
  },
  problems: ["changed-since", "cannot-undo", "duplicate-key", "history-gone"],
  async handle({ store, actor, param }) {
    const text = param("seq");
    if (/^\d{1,15}$/.test(text)) return json(await undoChange(store, actor, Number(text)));
    throw new StoreError("change-not-found", `There is no change ${quote(text)}.`);
  },
  replay: (_, undone: Undone) => json(undone),
});
