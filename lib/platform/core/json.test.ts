import fc from "fast-check";
import { expect, test } from "vitest";
import { canonicalJson, mergePatch, mergePatchBetween } from "./json";
import { childPointer, valueAt, withValueAt } from "./json-pointer";

const key = fc.constantFrom("a", "b", "c", "__proto__", "constructor", "a/b", "~");
const { object } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, fc.integer(), fc.string(), fc.array(fc.boolean()), tie("object")),
  object: fc.array(fc.tuple(key, tie("value"))).map(Object.fromEntries),
}));

test.each([
  [{ a: 1, b: 2 }, { a: null }, { b: 2 }],
  [{ a: { b: 1, c: 2 } }, { a: { b: 3 } }, { a: { b: 3, c: 2 } }],
  [{ a: [1, 2] }, { a: [3] }, { a: [3] }],
  [{ a: 1 }, { a: { b: null, c: 1 } }, { a: { c: 1 } }],
  [{ a: null }, { b: 1 }, { a: null, b: 1 }],
])("merging %j with %j gives %j", (target, patch, expected) => {
  expect(mergePatch(target, patch)).toEqual(expected);
});

test("the patch between two objects turns one into the other, and touches no prototype", () => {
  fc.assert(
    fc.property(object, object, (from, to) => {
      expect(canonicalJson(mergePatch(from, mergePatchBetween(from, to)))).toBe(canonicalJson(to));
      expect(Object.keys(Object.prototype)).toEqual([]);
    }),
  );
});

test("a pointer reads what was written at it, whatever the key", () => {
  fc.assert(
    fc.property(fc.oneof(key, fc.string()), (name) => {
      const root = { list: [Object.fromEntries([[name, 1]])] };
      const pointer = childPointer("/list/0", name);
      expect(valueAt(withValueAt(root, pointer, 2), pointer)).toBe(2);
      expect(valueAt(root, pointer)).toBe(1);
    }),
  );
});

test("a pointer does not reach inherited members", () => {
  expect(valueAt({ list: [] }, "/constructor")).toBeUndefined();
  expect(valueAt({ list: [] }, "/list/length")).toBeUndefined();
});

test("the patch between two objects carries the order of nested members", () => {
  fc.assert(
    fc.property(object, object, (from, to) => {
      const patched = mergePatch({ schema: from }, mergePatchBetween({ schema: from }, { schema: to }));
      expect(JSON.stringify(patched)).toBe(JSON.stringify({ schema: to }));
    }),
    { seed: 1 },
  );
});

test.each([
  [{ b: 2, a: 1 }, '{"b":2,"none":null,"a":1}'],
  [{ b: 3 }, '{"a":1,"none":null,"b":3}'],
  [{ c: 0, b: 2, a: null }, '{"none":null,"c":0,"b":2}'],
])("a nested patch %j gives %s", (schema, expected) => {
  expect(JSON.stringify(mergePatch({ schema: { a: 1, none: null, b: 2 } }, { schema }).schema)).toBe(
    expected,
  );
});
