/** One JSON object a line, on standard error. No caller gives it a key, a record or a token. */
export function logLine(level: "info" | "warn", message: string, facts?: object): void {
  console.error(JSON.stringify({ time: new Date().toISOString(), level, message, ...facts }));
}
