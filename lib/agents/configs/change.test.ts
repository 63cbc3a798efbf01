import { expect, test } from "vitest";
import { applyChange } from "./change";
import { diffConfigs, diffLines } from "./diff";

const base = { prompt: "Be brief. Be kind.", retries: 1, tools: [{ source: "aaa" }] };
const edit = (path, find, replace = "") => applyChange(base, { edits: [{ path, find, replace }] });

test("an edit replaces literally, and leaves the base alone", () => {
  expect(edit("/prompt", "brief.", "$& (.*)").prompt).toBe("Be $& (.*) Be kind.");
  expect(edit("/tools/0/source", "aaa", "b").tools).toEqual([{ source: "b" }]);
  expect(base.tools[0].source).toBe("aaa");
});

test.each([
  ["/prompt", "Be", "edits.0.find: occurs more than once"],
  ["/tools/0/source", "aa", "edits.0.find: occurs more than once"],
  ["/prompt", "rude", "edits.0.find: does not occur"],
  ["/retries", "1", "edits.0.path: /retries is not a string"],
  ["/nothing", "x", "edits.0.path: /nothing is not in the config"],
])("editing %s at %j is refused", (path, find, message) => expect(() => edit(path, find)).toThrow(message));

test("a diff shows changed members, and changed lines with some context", () => {
  const text = (middle) => ["1", "2", "3", "4", "5", middle, "7"].join("\n");
  const differences = diffConfigs(
    { a: { text: text("old"), same: 1 }, n: 1 },
    { a: { text: text("new"), same: 1 }, n: "1" },
  );
  expect(differences.map(({ path }) => path)).toEqual(["/a/text", "/n"]);
  expect(
    differences.map((difference) => diffLines(difference).map(({ kind, text }) => `${kind} ${text}`)),
  ).toEqual([
    ["gap ", "same 3", "same 4", "same 5", "removed old", "added new", "same 7"],
    ["removed 1", 'added "1"'],
  ]);
});
