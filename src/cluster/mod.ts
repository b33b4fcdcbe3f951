/** Several servers with one history, which PostgreSQL keeps. docs/cluster.md has the design. */
export { ClusterServer } from "./cluster-server.ts";
export { takeOut } from "./directory/membership.ts";
