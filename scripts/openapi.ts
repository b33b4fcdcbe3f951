/** Writes openapi.yaml from the routes: `deno task openapi`. */
import { ROUTE_GROUPS } from "../src/routes/groups.ts";
import { openApiYaml } from "../src/routes/openapi.ts";

Deno.writeTextFileSync(new URL("../openapi.yaml", import.meta.url), openApiYaml(ROUTE_GROUPS));
