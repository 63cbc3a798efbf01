import { formatPercent, plural } from "@/lib/platform/core/format";
import { FAILURE_LABELS, type Case } from "@/lib/evaluate/case";
import { stringifyJson } from "@/lib/platform/core/json";
import { blocks, table } from "./markdown";

const NONE = "(none)";

export interface Coverage {
  key: string;
  totalCases: number;
  categories: { name: string; count: number; share: number }[];
  underrepresented: string[];
}

/** A category is underrepresented below `threshold` percent of an even split. */
export function measureCoverage(cases: Case[], key: string, threshold: number): Coverage {
  const counts = new Map<string, number>(
    key === "failureLabels" ? FAILURE_LABELS.map((label) => [label, 0]) : [],
  );
  for (const each of cases) {
    for (const name of categoriesOf(each, key)) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  const categories = [...counts]
    .map(([name, count]) => ({ name, count, share: count / cases.length }))
    .sort((a, b) => b.count - a.count);
  const named = categories.filter(({ name }) => name !== NONE);
  const even = named.reduce((sum, { count }) => sum + count, 0) / named.length;
  const underrepresented = named
    .filter(({ count }) => count === 0 || count * 100 < even * threshold)
    .map(({ name }) => name);
  return { key, totalCases: cases.length, categories, underrepresented };
}

function categoriesOf({ failureLabels, metadata }: Case, key: string): Set<string> {
  const value = key === "failureLabels" ? failureLabels : new Map(Object.entries(metadata ?? {})).get(key);
  const names = [value ?? []].flat().map((name) => (typeof name === "string" ? name : stringifyJson(name)));
  return new Set(names.length > 0 ? names : [NONE]);
}

export function coverageMarkdown({ key, totalCases, categories, underrepresented }: Coverage): string {
  return blocks(
    `${plural(totalCases, "case")}.`,
    table(
      [key, "Cases", "Share", "Note"],
      categories.map(({ name, count, share }) => [
        name,
        count,
        formatPercent(share),
        underrepresented.includes(name) ? "underrepresented" : "",
      ]),
    ),
  );
}
