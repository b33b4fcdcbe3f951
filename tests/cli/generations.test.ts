import { expect, test } from "vitest";
import { ACCOUNTS, COPYBOOK, lines, ROWS } from "../past/support.ts";
import { expectOneLine, ksam, serve, tempFolder } from "../support/server-process.ts";

test("a bad run is found and backed out with commands alone", async () => {
  const cwd = tempFolder();
  const server = await serve(cwd);
  const run = (line) => ksam([...line.split(" "), "--url", server.url], { cwd });
  await server.api("POST /v1/files", ACCOUNTS);
  await server.api("POST /v1/files/a/import?format=ndjson", new TextEncoder().encode(lines(ROWS)));
  await server.api("PATCH /v1/files/a/records/A1", { fields: { BALANCE: "0" } });

  expect(run("generation keep a --as-of 2").stdout).toBe("a@1\n");
  expect(run("compare a a@0")).toMatchObject({
    status: 2,
    stdout: 'changed "A1"\n  BALANCE: "194.00" -> "0.00"\n2 same, 1 changed, 0 added, 0 removed.\n',
  });
  expect(run("undo 3").stdout).toBe("Undid the change 3, with 1 record.\n");
  expect(run("protect a --keep-generations 2 --retain-until 2999-01-01").stdout)
    .toBe("a is retained until 2999-01-01, and keeps 2 generations.\n");
  Deno.writeTextFileSync(
    `${cwd}/new.cpy`,
    COPYBOOK.replace("V99", "V99 COMP-3").replace("OWNER", "WHO"),
  );
  expectOneLine(run("redefine a --convert fields --copybook new.cpy --dry-run"), "Faults found: 3");
  expect(run("redefine a --convert fields --copybook new.cpy --rename OWNER=WHO").stdout)
    .toBe("Redefined a: 3 records of 22 bytes.\n");
  expect(run("generation restore a@-1").stdout).toBe("Restored 3 records into a.\n");
  expect(run("generation list a").stdout).toMatch(/^a@1\t.*\na@2\t.*before redefine\na@3\t.*\n$/);
  expectOneLine(run("generation drop a@1"), "is retained until");
  await server.stop();
});
