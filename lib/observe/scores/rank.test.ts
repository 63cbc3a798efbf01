import fc from "fast-check";
import { expect, test } from "vitest";
import { speakerOf } from "./rank";
import { RANK, rankName } from "./score";

test.each([
  [undefined, "person", "machine"],
  ["Dana", "person", "machine"],
  ["contest winner", "person", "machine"],
  ["user", "person", "user"],
  ["feedback", "person", "user"],
  ["endUser", "person", "user"],
  ["thumbs", "person", "user"],
  ["judge", "machine", "machine"],
  ["LLM-Judge v2", "machine", "machine"],
  ["unit_tests", "machine", "machine"],
  ["user model", "machine", "machine"],
])("the source %s is a %s with an operator's key and a %s with another", (source, operator, other) => {
  expect([speakerOf(true, { source }).rank, speakerOf(false, { source }).rank]).toEqual([
    RANK[operator],
    RANK[other],
  ]);
});

test("only an operator's key is ever a person, and there is always a source", () => {
  const source = fc.oneof(fc.string(), fc.constantFrom(null, " ", "person", "operator", "human", "review"));
  fc.assert(
    fc.property(fc.record({ source, rank: fc.constantFrom(null, ...rankName.options) }), (given) => {
      expect(speakerOf(false, given).rank).toBeLessThan(RANK.person);
      for (const isOperator of [true, false]) expect(speakerOf(isOperator, given).source).toMatch(/\S/);
    }),
  );
});
