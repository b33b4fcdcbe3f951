/** Days as the screens and files write them: YYYYMMDD, which compare as text. */
import { isDigits } from "./codes.ts";

const DAY_MS = 86_400_000;
const FIRST_YEAR = 1900;
const LAST_DAY = "99991231";

function partsOf(day: string): [year: number, month: number, day: number] {
  return [Number(day.slice(0, 4)), Number(day.slice(4, 6)), Number(day.slice(6))];
}

function join(year: number, month: number, day: number): string {
  return year > 9999 ? LAST_DAY : String(year * 10_000 + month * 100 + day);
}

function daysInMonth(year: number, month: number): number {
  return new Date(Date.UTC(year, month, 0)).getUTCDate();
}

export function isDay(text: string): boolean {
  if (!isDigits(text, 8)) return false;
  const [year, month, day] = partsOf(text);
  return year >= FIRST_YEAR && month >= 1 && month <= 12 && day >= 1 &&
    day <= daysInMonth(year, month);
}

/** The day of a moment in the server's own time zone, where its operators' day ends. */
export function dayOf(timeMs: number): string {
  const date = new Date(timeMs);
  return join(date.getFullYear(), date.getMonth() + 1, date.getDate());
}

/** The number of days from one day to another, which is negative if `to` is the earlier. */
export function daysBetween(from: string, to: string): number {
  const [start, end] = [from, to].map(partsOf).map(([y, m, d]) => Date.UTC(y, m - 1, d));
  return (end! - start!) / DAY_MS;
}

export function addDays(start: string, days: number): string {
  const [year, month, day] = partsOf(start);
  const date = new Date(Date.UTC(year, month - 1, day + days));
  return join(date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate());
}

/** Adds months to a day. A day that the later month lacks becomes that month's last. */
export function addMonths(start: string, months: number): string {
  const [year, month, day] = partsOf(start);
  const count = year * 12 + month - 1 + months;
  const [newYear, newMonth] = [Math.floor(count / 12), count % 12 + 1];
  return join(newYear, newMonth, Math.min(day, daysInMonth(newYear, newMonth)));
}

/** The number of months from one tax period, YYYYMM, to another. */
export function monthsBetween(from: string, to: string): number {
  const [[fromYear, fromMonth], [toYear, toMonth]] = [partsOf(from), partsOf(to)];
  return (toYear - fromYear) * 12 + toMonth - fromMonth;
}

export function toIso(day: string): string {
  return `${day.slice(0, 4)}-${day.slice(4, 6)}-${day.slice(6)}`;
}

export function fromIso(date: string): string {
  return date.replaceAll("-", "");
}
