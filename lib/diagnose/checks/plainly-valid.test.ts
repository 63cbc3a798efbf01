import fc from "fast-check";
import { expect, test } from "vitest";
import { compileSchema } from "./compile-schema";
import { isPlainlyValid } from "./plainly-valid";

const budget = () => ({ left: 1e6 });
const name = fc.constantFrom("a", "b", "constructor", "__proto__");
const size = fc.integer({ min: 0, max: 3 });
const scalar = fc.oneof(
  size,
  fc.constantFrom(
    null,
    true,
    1.5,
    -1,
    2n ** 63n + 1n,
    "",
    "a",
    "ab",
    "😀😀",
    "2024-02-30",
    "2024-02-28",
    "a@b.c",
  ),
);
const objectOf = (each) => fc.array(fc.tuple(name, each), { maxLength: 2 }).map(Object.fromEntries);
const typeName = fc.constantFrom("null", "boolean", "string", "number", "integer", "array", "object");

const { value, schema } = fc.letrec((tie) => {
  const part = fc.oneof({ maxDepth: 2 }, fc.boolean(), { arbitrary: tie("schema"), weight: 5 });
  const parts = fc.array(part, { minLength: 1, maxLength: 2 });
  const keywords = {
    type: fc.oneof(typeName, fc.uniqueArray(typeName, { minLength: 1 })),
    const: scalar,
    enum: fc.array(scalar, { minLength: 1 }),
    ...Object.fromEntries(
      "minimum maximum exclusiveMinimum exclusiveMaximum minLength maxLength minItems maxItems"
        .split(" ")
        .map((keyword) => [keyword, size]),
    ),
    format: fc.constantFrom("date", "email", "uuid", "int32"),
    pattern: fc.constantFrom("^a", "b$", "^(?=a)"),
    required: fc.uniqueArray(name, { maxLength: 2 }),
    properties: objectOf(part),
    $ref: fc.constant("#/$defs/shared"),
    ...{ items: part, additionalProperties: part, not: part, anyOf: parts, allOf: parts, prefixItems: parts },
  };
  const entry = fc.oneof(...Object.entries(keywords).map(([key, rule]) => fc.tuple(fc.constant(key), rule)));
  return {
    value: fc.oneof(
      { maxDepth: 2 },
      scalar,
      fc.array(tie("value"), { maxLength: 3 }),
      objectOf(tie("value")),
    ),
    schema: fc.array(entry, { minLength: 1, maxLength: 3 }).map(Object.fromEntries),
  };
});

test("what is plainly valid has no errors once its schema is compiled", () => {
  let passed = 0;
  fc.assert(
    fc.property(schema, fc.array(value, { minLength: 40, maxLength: 40 }), (rules, values) => {
      const root = { ...rules, $defs: { shared: { type: "string", minLength: 2 } } };
      const validate = compileSchema(root);
      for (const each of values.filter((one) => isPlainlyValid(root, one, budget()))) {
        expect(validate(each, budget())).toEqual([]);
        passed++;
      }
    }),
    { numRuns: 500 },
  );
  expect(passed).toBeGreaterThan(2000);
});

test("a schema as Pydantic writes it needs no compiling, and one that refers to itself ends", () => {
  const $defs = {
    Page: { title: "Page", type: "object", properties: { size: { type: "integer", maximum: 9 } } },
  };
  const properties = {
    day: { type: "string", format: "date", description: "When" },
    region: { anyOf: [{ type: "string", pattern: "^[a-z]{2}$" }, { type: "null" }], default: null },
    page: { $ref: "#/$defs/Page" },
  };
  const call = { day: "2024-02-28", region: "eu", page: { size: 3 } };
  expect(isPlainlyValid({ $defs, type: "object", properties, required: ["day"] }, call, budget())).toBe(true);
  const loop = { $ref: "#/$defs/loop" };
  expect(isPlainlyValid({ $defs: { loop }, ...loop }, 1, budget())).toBe(false);
});
