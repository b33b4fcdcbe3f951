/** DAP's dates, which are written `dd-MON-yy hh:mm:ss`. Our network standard time is UTC. */

const MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split(" ");
/** Two digits stand for the hundred years from this one on. */
const FIRST_YEAR = 1970;

export function formatDate(time: number | string): string {
  const iso = new Date(time).toISOString();
  const month = MONTHS[Number(iso.slice(5, 7)) - 1];
  return `${iso.slice(8, 10)}-${month}-${iso.slice(2, 4)} ${iso.slice(11, 19)}`;
}

/** Returns the date as an ISO time, or undefined if the text is no date. */
export function parseDate(text = ""): string | undefined {
  const parts = text.toUpperCase().match(/^([ \d]\d)-([A-Z]{3})-(\d\d) ([ \d]\d:\d\d:\d\d)$/);
  if (!parts) return undefined;
  const [day, month, year, clock] = parts.slice(1).map((part) => part.replace(" ", "0"));
  const fullYear = FIRST_YEAR + (Number(year) + 100 - FIRST_YEAR % 100) % 100;
  const monthNumber = String(MONTHS.indexOf(month!) + 1).padStart(2, "0");
  const iso = `${fullYear}-${monthNumber}-${day}T${clock}Z`;
  // The 31st of a shorter month would otherwise roll over into the next.
  return new Date(iso).getUTCDate() === Number(day) ? iso : undefined;
}

/** Whether a date is empty. Some clients send such a date where they mean none. */
export function isBlankDate(text = ""): boolean {
  return [...text].every((character) => character <= " ");
}
