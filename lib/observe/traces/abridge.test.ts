import { expect, test } from "vitest";
import { abridge } from "./abridge";

const conversation = (length, text = "Hello") =>
  Array.from({ length }, (_, index) => ({ kind: "message", role: `speaker ${index}`, text }));

test("conversations that fit a page together stay whole, however uneven", () => {
  const conversations = [conversation(390), conversation(2), []];
  expect(abridge(conversations)).toEqual(conversations);
});

test.each([
  ["many entries", conversation(5000)],
  ["long entries", conversation(30, "x".repeat(60_000))],
])("a conversation of %s keeps its start and end, and counts the rest", (_, long) => {
  const [shown, short] = abridge([long, conversation(2)]);
  const at = shown.findIndex(({ kind }) => kind === "gap");
  expect(shown.toSpliced(at, 1)).toEqual(long.toSpliced(at, shown[at].count));
  expect([shown[0], shown.at(-1), short]).toEqual([long[0], long.at(-1), conversation(2)]);
  expect(JSON.stringify(shown).length).toBeLessThan(500_000);
  expect(shown.length).toBeLessThanOrEqual(201);
});
