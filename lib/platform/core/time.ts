import { z } from "zod";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Includes `from`, excludes `to`. */
export interface Range {
  from: number;
  to: number;
}

const ISO_TIME = z.regexes.datetime({ offset: true, local: true });

/** A time coming in, as milliseconds. One with no zone is UTC. */
export const timeInput = z
  .string()
  .meta({ format: "date-time" })
  .transform((text, ctx) => {
    const iso = text[10] === " " ? text.replace(" ", "T") : text;
    if (ISO_TIME.test(iso))
      return Date.parse(iso.endsWith("Z") || /[+-]\d\d:\d\d$/.test(iso) ? iso : `${iso}Z`);
    if (z.regexes.date.test(text)) return Date.parse(text);
    ctx.addIssue({ code: "custom", message: "must be an ISO 8601 time, such as 2026-01-31T09:30:00Z" });
    return z.NEVER;
  });

/** A time going out. */
export const isoTime = z.iso.datetime();

export function toIso(time: number): string;
export function toIso(time: number | null): string | null;
export function toIso(time: number | null): string | null {
  return time === null ? null : new Date(time).toISOString();
}

export const floorTo = (time: number, width: number): number => Math.floor(time / width) * width;
export const ceilTo = (time: number, width: number): number => Math.ceil(time / width) * width;
