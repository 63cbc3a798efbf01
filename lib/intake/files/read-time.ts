import { DateTime } from "luxon";
import { DAY, SECOND } from "@/lib/platform/core/time";
import type { Reading } from "./import-options";

const CLOCK =
  /(?:T|,? (?:at )?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)? ?(Z|UTC|GMT)?([+-]\d\d(?::?\d\d)?)?$/i;
const YEAR_FIRST = /^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})$/;
const YEAR_LAST = /^(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)$/;
const WITH_MONTH_NAME = ["d MMM yy", "d MMMM yy", "MMM d yy", "MMMM d yy"];
const SPREADSHEET_DAY_OF_1970 = 25_569;
const UNREADABLE = "is not a time; write it as 2026-01-31T09:30:00Z";

type Day = [year: number, month: number, day: number];

/** Reads a time as programs and spreadsheets write it, into milliseconds. Throws rather than guess. */
export function readTime(written: string | number, reading: Reading, signs?: Set<string>): number {
  const text = String(written).trim().replace(/\s+/g, " ");
  if (text.length > 64) throw new Error(UNREADABLE);
  if (/^\d+([.,]\d+)?$/.test(text)) return fromCount(Number(text.replace(",", ".")), reading);

  const clock = CLOCK.exec(text);
  const [, hours = "0", minute = 0, second = 0, fraction = "", half, utc, offset] = clock ?? [];
  const [year, month, day] = readDay(text.slice(0, clock?.index), reading, signs);
  if (half && Number(hours) > 12) throw new Error(UNREADABLE);
  const time = DateTime.fromObject(
    {
      year,
      month,
      day,
      hour: half ? (Number(hours) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hours),
      minute: Number(minute),
      second: Number(second),
      millisecond: Number(fraction.padEnd(3, "0").slice(0, 3)),
    },
    { zone: offset ? `UTC${offset.replace(/(\d\d):?(\d\d)/, "$1:$2")}` : utc ? "UTC" : assumeZone(reading) },
  );
  if (!time.isValid) throw new Error("is not a date and time that exists");
  return time.toMillis();
}

function assumeZone({ timezone = "UTC", notes }: Reading): string {
  notes.add(`Times with no zone were read as ${timezone}.`);
  return timezone;
}

function ownOrder([, first, separator, second]: RegExpExecArray): "dmy" | "mdy" | undefined {
  // No country writes the month first with dots.
  return Number(first) > 12 || separator === "." ? "dmy" : Number(second) > 12 ? "mdy" : undefined;
}

/** The order of day and month that a cell proves, if any. */
export function orderShown(cell: string): "dmy" | "mdy" | "either" | undefined {
  const date = YEAR_LAST.exec(cell.trim().split(/[\s,T]/, 1)[0]!);
  return date ? (ownOrder(date) ?? "either") : undefined;
}

function readDay(text: string, { dateOrder }: Reading, signs?: Set<string>): Day {
  const yearFirst = YEAR_FIRST.exec(text);
  if (yearFirst) return yearFirst.slice(1).map(Number) as Day;

  const yearLast = YEAR_LAST.exec(text);
  if (!yearLast) return readNamedMonth(text);
  const [first, second, digits] = [Number(yearLast[1]), Number(yearLast[3]), Number(yearLast[4])];
  const year = digits < 100 ? 2000 + digits : digits;
  const [shown, other] = ["dmy", "mdy"].filter((each) => signs?.has(each));
  const order = dateOrder ?? ownOrder(yearLast) ?? (first === second ? "dmy" : other ? undefined : shown);
  if (!order) throw new Error("could have the day or the month first; set the date order to dmy or mdy");
  return order === "dmy" ? [year, second, first] : [year, first, second];
}

function readNamedMonth(text: string): Day {
  const words = text.replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i, "").replace(/[-,. ]+/g, " ");
  for (const format of WITH_MONTH_NAME) {
    const { isValid, year, month, day } = DateTime.fromFormat(words, format, {
      locale: "en-US",
      zone: "UTC",
    });
    if (isValid) return [year, month, day];
  }
  throw new Error(UNREADABLE);
}

/** For the years in which an agent may have run, the units' ranges do not overlap. */
function fromCount(count: number, reading: Reading): number {
  if (count >= 1e9 && count < 1e10) return Math.round(count * SECOND);
  if (count >= 1e12 && count < 1e13) return Math.round(count);
  if (count < 36_526 || count >= 73_051) throw new Error(UNREADABLE);
  return DateTime.fromMillis(Math.round((count - SPREADSHEET_DAY_OF_1970) * DAY), { zone: "UTC" })
    .setZone(assumeZone(reading), { keepLocalTime: true })
    .toMillis();
}
