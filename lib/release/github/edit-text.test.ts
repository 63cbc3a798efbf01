import { expect, test } from "vitest";
import { editText } from "./edit-text";

test.each([
  ["a\r\nb\r\nc", "a\nb", "x\ny\nz", "x\r\ny\r\nz\r\nc"],
  ["a\r\nb", "b", "b\nc", "a\r\nb\r\nc"],
  ["a\nb\n", "a\r\nb", "x\r\ny", "x\ny\n"],
  ["a\r\nb\nc\r\n", "a\nb\nc", "a\nB\nc", "a\r\nB\nc\r\n"],
  ["a\r\nb\r\n", "\nb", "", "a\r\n"],
  ["\uFEFFa", "\uFEFFa", "$&", "\uFEFF$&"],
  ["😀", "😀", "😁", "😁"],
])("in %j, %j to %j gives %j", (text, find, replace, expected) => {
  expect(editText(text, { path: "f", find, replace }, "files.0.find")).toBe(expected);
});

test("a snippet that occurs once with each line ending is ambiguous", () => {
  expect(() => editText("a\nb a\r\nb", { path: "f", find: "a\nb", replace: "" }, "files.0.find")).toThrow(
    "more than once",
  );
});
