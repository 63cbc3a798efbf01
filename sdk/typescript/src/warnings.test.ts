import { expect, test, vi } from "vitest";
import { Warnings } from "./warnings.js";

test("a printed warning carries no terminal escapes", () => {
  const printed = vi.spyOn(console, "warn").mockImplementation(() => {});
  new Warnings(undefined).warn("refused", "é\x1b[2J\x9b\u202e");
  expect(printed.mock.calls).toEqual([["ratchet: é\\u001b[2J\\u009b\\u202e"]]);
});
