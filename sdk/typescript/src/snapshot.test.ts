import fc from "fast-check";
import { expect, test } from "vitest";
import { snapshot } from "./snapshot.js";

test("JSON values are kept as they are", () => {
  fc.assert(
    fc.property(fc.jsonValue(), (value) => JSON.stringify(snapshot(value)) === JSON.stringify(value)),
    { seed: 64 },
  );
});

test("any value becomes JSON whose size follows the budget", () => {
  const anything = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    withNullPrototype: true,
    withSparseArray: true,
    withBoxedValues: true,
  });
  fc.assert(
    fc.property(anything, fc.nat(300), (value, chars) => {
      expect(JSON.stringify([snapshot(value, { chars })]).length).toBeLessThan(6 * chars + 200);
    }),
    { seed: 64, numRuns: 300 },
  );
});

test("what JSON cannot hold is described", () => {
  const shared = { n: 1n };
  const value = {
    twice: [shared, shared],
    bytes: Buffer.alloc(3),
    map: new Map([["a", 1]]),
    error: new RangeError("no"),
    date: new Date(0),
    hostile: { toJSON: () => JSON.parse("{") },
  };
  value.self = value;
  expect(snapshot(value)).toEqual({
    twice: [{ n: "1" }, { n: "1" }],
    bytes: "[3 bytes]",
    map: [["a", 1]],
    error: "RangeError: no",
    date: "1970-01-01T00:00:00.000Z",
    hostile: "[unreadable]",
    self: "[circular]",
  });
});

test("huge values are cut, and never inside a character", () => {
  let doubling = [];
  for (let depth = 0; depth < 100; depth++) doubling = [doubling, doubling];
  expect(JSON.stringify(snapshot(doubling)).length).toBeLessThan(300_000);
  expect(snapshot(new Array(1e9)).at(-1)).toBe("[cut]");
  expect(snapshot("🙂🙂🙂", { chars: 11 })).toBe("🙂[cut]");
});

test.each([
  ["data URLs", `data:image/png;base64,${"A".repeat(100_000)}`, 0],
  ["bare base64", "iVBORw0KGgo+".repeat(4000), 4],
])("images as %s leave room for the text after them", (_, image, kept) => {
  const copy = snapshot([...Array(8).fill(image), "Which is newer?"]);
  const cut = `[cut: ${image.length} characters of base64]`;
  expect(copy).toEqual([...Array(kept).fill(image), ...Array(8 - kept).fill(cut), "Which is newer?"]);
});
