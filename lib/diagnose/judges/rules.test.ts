import fc from "fast-check";
import { expect, test } from "vitest";
import { compileRule } from "./rules";

const schema = { type: "object", required: ["total"], properties: { total: { type: "number" } } };

test.each([
  [{ kind: "contains", text: "Refund", negate: false }, "Your REFUND is sent.", true],
  [{ kind: "contains", text: "sorry", negate: true }, "Sorry, no.", false],
  [{ kind: "regex", pattern: "/^order \\d+$/im", negate: false }, "Hello\nOrder 12", true],
  [{ kind: "regex", pattern: "^order", negate: false }, "Order 12", false],
  [{ kind: "regex", pattern: "^(a+)+$", negate: false }, `${"a".repeat(5000)}!`, false],
  [{ kind: "json-schema", schema }, '```json\n{"total": 1}\n```', true],
  [{ kind: "json-schema", schema }, '{"total": "1"}', false],
  [{ kind: "json-schema", schema: {} }, "Not JSON", false],
])("%j, case %#", (rule, output, pass) => {
  expect(compileRule(rule)(output).pass).toBe(pass);
});

test.each([
  { kind: "regex", pattern: "(" },
  { kind: "regex", pattern: "a(?=b)" },
  { kind: "json-schema", schema: { type: "text" } },
  { kind: "json-schema", schema: { pattern: "a(?!b)" } },
  { kind: "json-schema", schema: { $ref: "other.json" } },
])("refuses %j", (rule) => {
  expect(() => compileRule(rule)).toThrow(/cannot be used: ./);
});

test("a reply that is too costly to check gets no verdict, where a tool check would let it pass", () => {
  const [pattern, long] = ["[ab]{900}c", "a".repeat(60_000)];
  expect(() => compileRule({ kind: "regex", pattern, negate: true })(long)).toThrow("too costly");
  expect(() => compileRule({ kind: "json-schema", schema: { pattern } })(`"${long}"`)).toThrow("too costly");
});

test("a negated rule passes exactly what the rule fails", () => {
  const word = fc.stringMatching(/^[abAB]{1,3}$/);
  fc.assert(
    fc.property(fc.constantFrom("contains", "regex"), word, word, (kind, text, output) => {
      const passes = (negate) => compileRule({ kind, text, pattern: `/${text}/i`, negate })(output).pass;
      const isThere = output.toLowerCase().includes(text.toLowerCase());
      expect([passes(false), passes(true)]).toEqual([isThere, !isThere]);
    }),
  );
});
