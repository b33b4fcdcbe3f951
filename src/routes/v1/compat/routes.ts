/** Every route under /v1/compat. */
import type { Route } from "../../http/route.ts";
import { commandRoutes } from "./commands.ts";
import { messageRoutes } from "./messages.ts";
import { stateRoutes } from "./state.ts";
import { tableRoutes } from "./tables.ts";
import { transcriptRoutes } from "./transcripts.ts";

export const compatRoutes: Route[] = [
  ...commandRoutes,
  ...messageRoutes,
  ...transcriptRoutes,
  ...stateRoutes,
  ...tableRoutes,
];
