import { expect, test } from "vitest";
import { toolInput } from "./tool-spec";
import { compileTools } from "./toolbox";

const schema = { type: "object", required: ["id"] };
const compile = (...schemas: object[]) =>
  compileTools(schemas.map((inputSchema, index) => toolInput.parse({ name: `t${index}`, inputSchema })));
const broken = (inputSchema: object, value) =>
  compile(inputSchema)
    .get("t0")
    .validateInput(value, { left: 1e6 })
    .map(({ keyword }) => keyword);

test.each([
  { name: "find", inputSchema: schema },
  { name: "find", input_schema: schema },
  { type: "function", name: "find", parameters: schema },
  { type: "function", function: { name: "find", parameters: schema } },
])("reads the tool %j", (tool) => {
  expect(toolInput.parse({ ...tool, replacedBy: "search" })).toEqual({
    name: "find",
    description: null,
    inputSchema: schema,
    outputSchema: null,
    deprecated: true,
    replacedBy: "search",
  });
});

test("refuses a schema that is too deep or too long", () => {
  const deep = Array.from({ length: 50_000 }).reduce((not) => ({ not }), {});
  expect(() => compile(deep)).toThrow(/levels deep/);
  expect(() => compile({ title: "x".repeat(70_000) })).toThrow(/characters/);
});

test.each([{ type: "text" }, { $ref: "https://example.com/schema" }])("names the tool with %j", (bad) => {
  expect(() => compile(schema, bad)).toThrow(
    expect.objectContaining({ code: "invalid", message: expect.stringMatching(/^tools\.1\./) }),
  );
});

test("two tools may share an $id", () => {
  expect(compile({ $id: "a", type: "object" }, { $id: "a", type: "array" }).size).toBe(2);
});

test.each([
  { $schema: "http://json-schema.org/draft-07/schema#", items: [{ type: "string" }] },
  { $schema: "https://json-schema.org/draft/2019-09/schema", items: [{ type: "string" }] },
  { $schema: "https://json-schema.org/draft/2020-12/schema", prefixItems: [{ type: "string" }] },
  { items: [{ type: "string" }] },
])("reads the tuple %j", (tuple) => {
  expect(broken(tuple, [1])).toEqual(["type"]);
});

test("matches patterns without backtracking, and skips those that need it", () => {
  expect(broken({ pattern: "^(a+)+$" }, `${"a".repeat(200)}!`)).toEqual(["pattern"]);
  expect(broken({ pattern: "^(?=a)", maxLength: 1 }, "bb")).toEqual(["maxLength"]);
  expect(broken({ not: { pattern: "^(?=a)" } }, "b")).toEqual([]);
});

test("gives up on references that never end or that multiply", () => {
  const twice = (level: number) => ({ allOf: Array(2).fill({ $ref: `#/$defs/${level + 1}` }) });
  const $defs = { ...Array.from({ length: 60 }, (_, level) => twice(level)), 60: { type: "string" } };
  expect(broken({ $defs, $ref: "#/$defs/0" }, 1)).toEqual([]);
  expect(broken({ allOf: [{ $ref: "#" }] }, 1)).toEqual([]);
});

test("finds duplicate items whatever the order of their members", () => {
  expect(
    broken({ uniqueItems: true }, [
      { a: 1, b: 2 },
      { b: 2, a: 1 },
    ]),
  ).toEqual(["uniqueItems"]);
});

test("a long integer is an integer, and is compared by all its digits", () => {
  const [id, next] = [9007199254740993001n, 9007199254740993002n];
  const ids = { type: "array", uniqueItems: true, items: { type: "integer", maximum: 2n ** 63n - 1n } };
  expect(broken(ids, [id, next])).toEqual([]);
  expect(broken(ids, [id, id, 2n ** 64n + 1n])).toEqual(["maximum", "uniqueItems"]);
  expect(broken({ items: { enum: [id, "none"] } }, [id, "none", next])).toEqual(["enum"]);
  expect(broken({ const: id }, id)).toEqual([]);
  expect(broken({ const: id }, next)).toEqual(["const"]);
});
