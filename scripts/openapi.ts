/** Writes openapi.yaml from the routes: `npm run openapi`. */
import { ROUTE_GROUPS } from "../src/routes/groups.ts";
import { openApiYaml } from "../src/routes/http/openapi.ts";

Deno.writeTextFileSync(new URL("../openapi.yaml", import.meta.url), openApiYaml(ROUTE_GROUPS));
