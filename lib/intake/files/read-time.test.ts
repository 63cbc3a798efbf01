import { expect, test } from "vitest";
import { readTime } from "./read-time";

const read = (written, options = {}) => readTime(written, { ...options, notes: new Set() });

test.each([
  ["2026-01-31T15:00:00+0530"],
  ["2026-01-31 09:30:00,000 UTC", { timezone: "Asia/Tokyo" }],
  ["2026/1/31 10:30", { timezone: "Europe/Berlin" }],
  ["1/31/26 9:30 AM"],
  ["31/01/2026 09:30"],
  ["Sat, 31 Jan 2026 09:30:00 GMT"],
  ["January 31, 2026 at 9:30 am"],
  [1769851800],
  ["1769851800000"],
  ["46053,3958333333"],
])("reads %s", (written, options = {}) => {
  expect(read(written, options)).toBe(Date.parse("2026-01-31T09:30:00Z"));
});

test("a date that reads two ways needs the order", () => {
  expect(() => read("01/02/2026")).toThrow("set the date order");
  expect(read("01/02/2026", { dateOrder: "dmy" })).toBe(Date.parse("2026-02-01"));
  expect(read("01/02/2026 12:00 AM", { dateOrder: "mdy" })).toBe(Date.parse("2026-01-02"));
});

test.each(["2026-02-30", "2026-01-31 25:00", "2026-01-31 09:30 CST", "yesterday", "2026"])(
  "refuses %s",
  (text) => {
    expect(() => read(text)).toThrow(/is not a/);
  },
);
