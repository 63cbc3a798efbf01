import { expect, test } from "vitest";
import { mergeSteps } from "./merge-steps";

const step = (kind, name, id, startedAt, durationMs, fields) => ({
  kind,
  name,
  id,
  startedAt,
  durationMs,
  ...fields,
});
const call = (id, at, ms, tokens = 0, name = "chat") =>
  step("llm", name, id, at, ms, { usage: tokens ? { inputTokens: tokens } : undefined });
const tool = (id, at, ms, input, name = "lookup") => step("tool", name, id, at, ms, { input });
const shown = (own, traced) =>
  mergeSteps(own, traced)
    .map(({ id, kind, usage }) => [id, kind, usage?.inputTokens].filter(Boolean).join(" "))
    .join(", ");

test.each([
  ["a step around a traced call", [call("1", 0, 120, 9)], [call("a", 10, 100, 9)], "a llm 9"],
  ["the same, with usage only by hand", [call("1", 0, 120, 9)], [call("a", 10, 100)], "a llm 9"],
  ["a step inside a traced tool", [tool("1", 20, 50, 7)], [tool("a", 10, 100, { id: 7 })], "a tool"],
  [
    "a step around two calls",
    [call("1", 0, 300, 9)],
    [call("a", 10, 90, 4), call("b", 150, 90, 5)],
    "1 other, a llm 4, b llm 5",
  ],
  [
    "the same, with no traced usage",
    [call("1", 0, 300, 9)],
    [call("a", 10, 90), call("b", 150, 90)],
    "1 other 9, a llm, b llm",
  ],
  ["an equal call at another time", [call("1", 500, 100, 9)], [call("a", 10, 100, 9)], "a llm 9, 1 llm 9"],
  ["another call at the same time", [call("1", 20, 50, 3)], [call("a", 10, 100, 9)], "a llm 9, 1 llm 3"],
  ["the same tool at another time", [tool("1", 500, 9, 7)], [tool("a", 10, 9, 7)], "a tool, 1 tool"],
  ["a tool inside another", [tool("1", 20, 9, 7, "save")], [tool("a", 10, 99, 7)], "a tool, 1 tool"],
  [
    "a stream that was read late",
    [call("1", 0, 900, 4, "streamText"), tool("2", 900, 1, 7), call("3", 901, 5, 5, "streamText")],
    [call("a", 10, 90, 4), tool("b", 100, 20, 7), call("c", 150, 90, 5)],
    "a llm 4, b tool, c llm 5",
  ],
  [
    "a stream whose second span is still to come",
    [call("1", 0, 99, 4, "streamText"), call("2", 100, 99, 4, "streamText")],
    [call("a", 10, 80, 4)],
    "a llm 4, 2 llm 4",
  ],
])("%s", (_, own, traced, expected) => {
  expect(shown(own, traced)).toBe(expected);
});

test("a span takes the cost, the error and the children of the step that it replaces", () => {
  const own = { ...call("1", 0, 120), error: "Refused", usage: { costUsd: 2 } };
  const child = step("other", "parse", "2", 115, 1, { parentId: "1" });
  expect(mergeSteps([own, child], [call("a", 10, 100, 9)])).toMatchObject([
    { id: "a", error: "Refused", usage: { inputTokens: 9, costUsd: 2 } },
    { id: "2", parentId: "a" },
  ]);
});
