import type { Route } from "./route.ts";

export const dapRoutes: Route[] = [];
