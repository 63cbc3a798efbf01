import fc from "fast-check";
import { expect, test } from "vitest";
import { quote, rewriteQuotes } from "./quotes";

test("whatever a quote holds, all of it is found, and nothing around it", () => {
  const text = fc.string({ unit: fc.constantFrom('"', "\n", "$&", "a", ' in the task "', "\\") });
  fc.assert(
    fc.property(text, text, (task, problem) => {
      const summary = `"A patch" fell in ${quote("task", task)}, with ${quote("problem", problem)} at 5%.`;
      const data = { summary, tasks: [{ task, harm: 1 }], gains: [{ problem }, { problem: null }] };
      expect(rewriteQuotes(data, () => null)).toEqual({
        summary: '"A patch" fell in one task, with its problem at 5%.',
        tasks: [{ task: "one task", harm: 1 }],
        gains: [{ problem: "its problem" }, { problem: null }],
      });
      expect(rewriteQuotes(data, (_, same) => same)).toEqual(data);
    }),
  );
});
