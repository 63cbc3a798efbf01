import fc from "fast-check";
import { expect, test } from "vitest";
import { exactInteger, parseJson, stringifyJson } from "./json";
import { nonFiniteAsNull, parseLenientJson } from "./json-lenient";

const awkward = fc.constantFrom(
  "__proto__",
  '"',
  "\\",
  "NaN",
  "-Infinity",
  "9007199254740993",
  '":9007199254740993',
);
const text = fc.oneof(
  fc.string(),
  awkward,
  fc.array(awkward).map((parts) => parts.join("")),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.bigInt().map((integer) => exactInteger(String(integer))),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0),
    text,
    fc.array(tie("value")),
    fc.array(fc.tuple(text, tie("value"))).map(Object.fromEntries),
  ),
}));

test("any value is read as it was written", () => {
  fc.assert(
    fc.property(value, fc.constantFrom(0, 2), (written, indent) => {
      expect(parseJson(stringifyJson(written, null, indent))).toEqual(written);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test.each([
  ["9007199254740993", 9007199254740993n],
  ["-9223372036854775807", -9223372036854775807n],
  ["1000000000000000000", 1e18],
  ["1e30", 1e30],
  ["9007199254740993.0", 9007199254740993n],
  ["90071992547409931.5", 90071992547409930],
  ['{"a":9007199254740993,"a":"9007199254740995","b":1e20}', { a: "9007199254740995", b: 1e20 }],
])("%s is read", (json, expected) => {
  expect(parseJson(json)).toEqual(expected);
});

test("depth is no obstacle to reading", () => {
  let read = parseJson(`${"[".repeat(20_000)}9007199254740993${"]".repeat(20_000)}`);
  while (Array.isArray(read)) [read] = read;
  expect(read).toBe(9007199254740993n);
});

test("NaN and Infinity are null, but not inside text, wherever a stream is cut", () => {
  fc.assert(
    fc.property(text, fc.integer({ min: 1, max: 9 }), (inner, size) => {
      const json = `[NaN,${JSON.stringify(inner)},-Infinity,-1,Infinity]`;
      const replace = nonFiniteAsNull();
      const chunks = json.match(new RegExp(`.{1,${size}}`, "gs")).map((chunk) => replace(chunk, false));
      const expected = [null, inner, null, -1, null];
      expect(JSON.parse(chunks.join("") + replace("", true))).toEqual(expected);
      expect(parseLenientJson(json)).toEqual(expected);
    }),
    { seed: 1 },
  );
});
