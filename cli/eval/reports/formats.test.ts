import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { resultSchema } from "@/lib/evaluate/result";
import { unescapeFormula } from "@/lib/intake/files/formulas";
import { toCsv } from "./csv";
import { toJunit } from "./junit";
import { fenced, inline, table } from "./markdown";

const awkward = fc.string({
  unit: fc.constantFrom(..."a=+@'\",|`\\<>&\n\r\t\0\x1b\uFFFF😀 ", "\uD800", "]]>", "```"),
});
const failure = (text) =>
  resultSchema.parse({ id: "a", output: text, score: { pass: false, reasoning: text } });

test("no text changes the structure of JUnit, or puts in what XML forbids", () => {
  const text = String.raw`(?:[^<>&"\p{Cc}\p{Cs}\uFFFE\uFFFF]|&#(?:9|10|13|34|38|60|62);)*`;
  const form = new RegExp(
    `<failure message="${text}"/>\\s+<system-out>${text}</system-out>\\s+</testcase>`,
    "u",
  );
  fc.assert(
    fc.property(awkward, (each) => void expect(toJunit([failure(each)], "suite")).toMatch(form)),
    { seed: 1 },
  );
});

test("JUnit tells failures, errors and ungraded results apart, and names each trial", () => {
  const results = [{ score: { pass: true } }, { score: { pass: false } }, { error: "timed out" }, {}];
  const xml = toJunit(
    results.map((fields) => resultSchema.parse({ id: "a", ...fields })),
    "suite",
  );
  expect(xml).toContain('tests="4" failures="1" errors="1" time="0.000" skipped="1"');
  expect(xml).toMatch(/name="a \(trial 3\)".*\n\s+<error message="timed out"/);
});

test("CSV keeps any text, and starts no cell as a formula", () => {
  fc.assert(
    fc.property(awkward, (text) => {
      const [{ output }] = parse<{ output: string }>(toCsv([failure(text)]), { bom: true, columns: true });
      expect(output).not.toMatch(/^\s*[=+@-]/);
      expect(unescapeFormula(output)).toBe(text.toWellFormed());
    }),
    { seed: 1 },
  );
});

test("no text leaves its Markdown cell or fence", () => {
  fc.assert(
    fc.property(awkward, (text) => {
      const bare = table(["Case"], [[text]]).replace(/\\./g, "");
      expect(bare).toMatch(/^(\|[^|<`\p{Cc}]*\|(\n|$)){3}$/u);
      const lines = fenced(text).split("\n");
      expect(lines.slice(1, -1).join("\n")).not.toContain(lines.at(-1));
    }),
    { seed: 1 },
  );
  expect(inline("![x](y) false_success")).toBe("!\\[x\\](y) false_success");
});
