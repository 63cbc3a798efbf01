import { describeIssues } from "@/lib/platform/core/errors";
import { plural } from "@/lib/platform/core/format";
import { caseSchema, FAILURE_LABELS, type Case } from "@/lib/evaluate/case";
import { parseLenientJson } from "@/lib/platform/core/json-lenient";

export interface LineNote {
  line: number;
  message: string;
}

export interface SuiteCheck {
  cases: number;
  /** What would stop the suite from running. */
  errors: LineNote[];
  /** What is allowed, but likely a slip. */
  warnings: LineNote[];
}

/** Goes on after a bad line, so that one pass names them all. */
export function checkSuite(text: string): SuiteCheck {
  const check: SuiteCheck = { cases: 0, errors: [], warnings: [] };
  const firstLines = new Map<string, number>();
  for (const [index, content] of text.split(/\r\n?|\n/).entries()) {
    if (content.trim() === "") continue;
    const line = index + 1;
    const read = readLine(content.trim());
    if (typeof read === "string") {
      check.errors.push({ line, message: read });
    } else if (firstLines.has(read.found.id)) {
      check.errors.push({
        line,
        message: `id ${read.found.id} is also on line ${firstLines.get(read.found.id)}`,
      });
    } else {
      firstLines.set(read.found.id, line);
      check.warnings.push(...doubtsAbout(read.found, read.fields).map((message) => ({ line, message })));
    }
  }
  check.cases = firstLines.size;
  if (check.cases + check.errors.length === 0)
    check.errors.push({ line: 1, message: "the suite has no cases" });
  return check;
}

function readLine(content: string): { found: Case; fields: string[] } | string {
  let value: unknown;
  try {
    value = parseLenientJson(content);
  } catch (error) {
    return `not JSON: ${(error as Error).message}`;
  }
  const parsed = caseSchema.safeParse(value);
  return parsed.success
    ? { found: parsed.data, fields: Object.keys(value as object) }
    : describeIssues(parsed.error);
}

function doubtsAbout({ input, failureLabels, requiredEvidence }: Case, fields: string[]): string[] {
  const labels = failureLabels ?? [];
  const misspelt = labels.flatMap((label) => {
    const known = label.toLowerCase().replace(/[ -]/g, "_");
    return known !== label && FAILURE_LABELS.includes(known)
      ? [`label ${label} probably means ${known}`]
      : [];
  });
  return [
    ...fields
      .filter((field) => !Object.hasOwn(caseSchema.shape, field))
      .map((field) => `field ${field} is ignored`),
    ...([input].flat().some((turn) => turn.trim() === "") ? ["the input has an empty turn"] : []),
    ...misspelt,
    ...(labels.length > 0 && !requiredEvidence?.length
      ? ["a failure label comes with no requiredEvidence"]
      : []),
  ];
}

export function describeCheck({ cases, errors, warnings }: SuiteCheck): string {
  const lines = [
    ...errors.map(({ line, message }) => `Line ${line}: error: ${message}`),
    ...warnings.map(({ line, message }) => `Line ${line}: warning: ${message}`),
    `${plural(cases, "valid case")}, ${plural(errors.length, "error")}, ${plural(warnings.length, "warning")}.`,
  ];
  return lines.join("\n");
}
