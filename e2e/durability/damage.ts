import fc from "fast-check";

/** Values at the edges of what JSON, a date or a column of either engine can hold. */
const AWKWARD = [
  ...[null, true, [], {}, [[]], [null], 0, -1, 0.5, 2 ** 31, 2 ** 53, 1e19, 1e308, -1e308, 5e-324],
  ...["", " ", "\0", "a\0b", "\ud83d", "\\u0000", "__proto__", "constructor", "NaN", "x".repeat(10_000)],
  ...["-1", "1e999", "9".repeat(30), "0000-01-01T00:00:00Z", "9999-12-31T23:59:59Z", "2026-02-30"],
  { "\0": "\0" },
  { toString: 1, valueOf: 1 },
  JSON.parse('{"__proto__": {"a": 1}}'),
  JSON.parse("[".repeat(500) + "]".repeat(500)),
];

const anyValue = fc.oneof(
  { arbitrary: fc.constantFrom(...AWKWARD), weight: 4 },
  fc.jsonValue({ maxDepth: 2 }),
);

function pathsIn(value) {
  if (typeof value !== "object") return [];
  return Object.entries(value).flatMap(([key, member]) => [
    [key],
    ...pathsIn(member).map((rest) => [key, ...rest]),
  ]);
}

/** A valid body with one member replaced. Wholly random ones would seldom get past the first check. */
export const damagedJson = (valid) =>
  fc.tuple(fc.constantFrom(...pathsIn(valid)), anyValue).map(([path, value]) => {
    const copy = structuredClone(valid);
    path.slice(0, -1).reduce((parent, key) => parent[key], copy)[path.at(-1)] = value;
    return JSON.stringify(copy);
  });

/** Valid bytes with a few overwritten, and at times cut short. */
export const damagedBytes = (valid) => {
  const place = fc.nat(valid.length - 1);
  const edits = fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 3 });
  return fc.tuple(edits, fc.oneof(fc.constant(valid.length), place)).map(([edits, length]) => {
    const copy = Uint8Array.from(valid);
    for (const [index, byte] of edits) copy[index] = byte;
    return copy.subarray(0, length);
  });
};
