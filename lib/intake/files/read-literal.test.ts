import { inspect } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readLiteral } from "./read-literal";

test("reads back what Node prints", () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.string({ unit: "binary" }), fc.string({ size: "medium" }), fc.integer(), fc.boolean()),
      fc.array(tie("value")),
      fc.dictionary(fc.stringMatching(/^[a-z. ']{1,8}$/), tie("value"), { noNullPrototype: true }),
    ),
  }));
  fc.assert(fc.property(value, (one) => void expect(readLiteral(inspect(one, { depth: 9 }))).toEqual(one)));
});

test("reads what Python prints", () => {
  const text = String.raw`[{'a': "it's", 'b': (None, True, nan, -1.5e-3), 'c': UUID('x'), 'd': array(['\xe9\n'], dtype=object)}, 12345678901234567890]`;
  expect(readLiteral(text)).toEqual([
    { a: "it's", b: [null, true, null, -0.0015], c: "x", d: ["é\n"] },
    12345678901234567890n,
  ]);
});

test.each(["[see below]", "{'a': 1", "[1] and more", "[".repeat(5000)])("is no value: %#", (text) => {
  expect(readLiteral(text)).toBeUndefined();
});
