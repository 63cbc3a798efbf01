import { expect, test } from "vitest";
import { readNumber } from "./read-number";

test.each([
  ["1,234.5", 1234.5],
  ["1.234,5", 1234.5],
  ["1\u202f234,5", 1234.5],
  ["1'234.5", 1234.5],
  ["0,125", 0.125],
  ["$0.02", 0.02],
  ["1,5E-03", 0.0015],
])("%s reads one way under any delimiter", (text, value) => {
  for (const usual of ["point", "comma"]) expect(readNumber(text, false, { usual })).toBe(value);
});

test("a number that reads two ways needs the delimiter, the field or the option to settle it", () => {
  expect(() => readNumber("1.234", false, { usual: "comma" })).toThrow("could be 1.234 or 1234");
  expect(readNumber("1,234", false, { usual: "comma" })).toBe(1.234);
  expect(readNumber("1,234", true, { usual: "comma" })).toBe(1234);
  expect(readNumber("1,234", false, { usual: "point", decimal: "point" })).toBe(1234);
});

test.each(["12 s", "0x10", "1,2,3", ".", "1e999"])("%s is no number", (text) => {
  expect(() => readNumber(text, false, { usual: "point" })).toThrow("is not a number");
});
