import { cut } from "@/lib/platform/core/text";
import type { Result } from "@/lib/evaluate/result";
import { countGrades, summarizeResult, type SummaryRow } from "./summary";

const MAX_TEXT = 32_000;
const ELEMENTS = { failed: "failure", errored: "error", ungraded: "skipped" };

/** XML 1.0 cannot hold these at all, not even as references. */
const FORBIDDEN = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

export function toJunit(results: Result[], suite: string): string {
  const { failed, errored, ungraded } = countGrades(results);
  const rows = results.map(summarizeResult);
  const time = seconds(rows.reduce((sum, { duration }) => sum + (duration ?? 0), 0));
  const totals = `tests="${rows.length}" failures="${failed}" errors="${errored}" time="${time}"`;
  const seen = new Map<string, number>();
  const testCases = rows.flatMap((row) => {
    const trial = (seen.get(row.id) ?? 0) + 1;
    seen.set(row.id, trial);
    // CI servers merge tests of one name, which would hide a failed trial.
    return testCase(row, trial === 1 ? row.id : `${row.id} (trial ${trial})`, suite);
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite name="${escapeXml(suite)}" ${totals} skipped="${ungraded}">`,
    ...testCases,
    "  </testsuite>",
    "</testsuites>",
  ].join("\n");
}

function testCase({ grade, reason, duration, output }: SummaryRow, name: string, suite: string): string[] {
  return [
    `    <testcase name="${escapeXml(name)}" classname="${escapeXml(suite)}" time="${seconds(duration ?? 0)}">`,
    ...(grade === "passed" ? [] : [`      <${ELEMENTS[grade]} message="${escapeXml(reason ?? grade)}"/>`]),
    `      <system-out>${escapeXml(output)}</system-out>`,
    "    </testcase>",
  ];
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(3);
}

/** White space is escaped too, or a parser would turn it into spaces within an attribute. */
function escapeXml(text: string): string {
  return cut(text, MAX_TEXT)
    .replace(FORBIDDEN, "\uFFFD")
    .replace(/[&<>"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}
