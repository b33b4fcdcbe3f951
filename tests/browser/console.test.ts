/** All the tasks run from this one file, so that they share a browser and a server. */
import { describe } from "vitest";
import "./server.ts";
import "./support.ts";

// The first test of "basics" needs the server to be empty.
describe("basics", () => import("./tasks/basics.ts"));
describe("editing", () => import("./tasks/editing.ts"));
describe("saving", () => import("./tasks/saving.ts"));
describe("finding", () => import("./tasks/finding.ts"));
describe("loading", () => import("./tasks/loading.ts"));
describe("the past", () => import("./tasks/past.ts"));
describe("SQL and jobs", () => import("./tasks/sql.ts"));
describe("administration", () => import("./tasks/administration.ts"));
describe("the terminal", () => import("./tasks/terminal.ts"));
describe("a proxy", () => import("./tasks/proxy.ts"));
