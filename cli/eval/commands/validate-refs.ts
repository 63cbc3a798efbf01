import type { Command } from "commander";
import { addGraderOptions, CASES_HELP, type GraderOptions } from "../run/options";

export function validateRefsCommand(parent: Command): void {
  addGraderOptions(parent.command("validate-refs"))
    .description("check that the grader passes each case's reference")
    .argument("[cases]", CASES_HELP, "-")
    .option("-o, --output <file>", "write here, not to standard output")
    .action(validateRefs);
}

async function validateRefs(source: string, flags: GraderOptions & { output?: string }): Promise<void> {
  const { gradeOf, resultSchema } = await import("@/lib/evaluate/result");
  const { gradeResult } = await import("../graders/grade-result");
  const { loadGrader } = await import("../graders/load-grader");
  const { openOutput, readCases } = await import("../jsonl");
  const { caseMetadata } = await import("../run/case-metadata");
  const { checkOutput } = await import("../run/check-output");
  const { mapCases } = await import("../run/map-cases");
  const { conclude } = await import("../run/summary");

  checkOutput(source, flags.output);
  const grader = await loadGrader(flags);
  const all = await readCases(source);
  const cases = all.filter(({ reference }) => reference != null);
  if (cases.length === 0) throw new Error("No case has a reference.");
  if (cases.length < all.length) console.error(`Skipping ${all.length - cases.length} without a reference.`);

  const output = openOutput(flags.output);
  const results = await mapCases(cases, {}, async (testCase) => {
    const { id, input, hint, reference } = testCase;
    const answer = resultSchema.parse({ id, input, hint, output: reference, timing: { total: 0 } });
    // A reference has no tool calls, which is where the evidence may be meant to appear.
    const metadata = caseMetadata({ ...testCase, requiredEvidence: null });
    const result = await gradeResult({ ...answer, metadata }, grader);
    output.write({
      id,
      reference,
      passes: gradeOf(result) === "passed",
      graderResult: result.score,
      error: result.error,
    });
    return result;
  });
  conclude(results);
}
