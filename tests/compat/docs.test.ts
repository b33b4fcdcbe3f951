import { expect, test } from "vitest";
import { startDesk } from "./support.ts";

const page = (name) => Deno.readTextFileSync(new URL(`../../docs/${name}.md`, import.meta.url));

test("each worked screen of the operators' page gives the reply that it shows", async () => {
  const desk = await startDesk();
  await desk.must("POST /v1/compat/demo");
  const pairs = [
    ...page("command-codes").matchAll(/```screen\n([^`]*)\n```\s*```reply\n([^`]*)\n```/g),
  ];
  expect(pairs.length).toBeGreaterThan(8);
  for (const [, screen, reply] of pairs) {
    const sent = screen.split("\n");
    const { lines } = await desk.send(sent);
    const changed = lines.flatMap((text, i) =>
      text === (sent[i] ?? "") ? [] : `${String(i + 1).padStart(2)} ${text}`
    );
    expect(changed.join("\n")).toBe(reply);
  }
});

test("the rulings name every message that is not raised, every table and every file", async () => {
  const desk = await startDesk();
  await desk.arrange({});
  const names = [
    ...(await desk.must("GET /v1/compat/messages")).messages.filter(({ status }) =>
      status === "not-raised"
    ).map(({ text }) => text),
    ...(await desk.must("GET /v1/compat/tables")).tables.map(({ name }) => name),
    ...(await desk.must("GET /v1/files")).files.map(({ name }) => name),
  ];
  const rulings = page("command-code-rulings");
  expect(names.filter((name) => !rulings.includes(`\`${name}\``))).toEqual([]);
});

test("the reply that says why is the one that the page shows", async () => {
  const [, screen, json] = /<<'SCREEN'\n([^`]*)\nSCREEN\n```\s*```json([^`]*)/
    .exec(page("command-codes"));
  const { body } = await (await startDesk())
    .api("POST /v1/compat/terminals/desk-1/screen", screen, { accept: "application/json" });
  expect({ ...body, screen: ["..."] }).toEqual(JSON.parse(json));
});
