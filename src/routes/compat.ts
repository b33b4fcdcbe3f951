import type { Route } from "./route.ts";

export const compatRoutes: Route[] = [];
