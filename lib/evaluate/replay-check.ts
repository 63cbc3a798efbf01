import { createHash } from "node:crypto";
import { z } from "zod";
import { checkSettings } from "@/lib/agents/settings/checks";
import { checkRun, type CheckedRun } from "@/lib/diagnose/checks/check-run";
import { toolSpecSchema } from "@/lib/diagnose/checks/tool-spec";
import { compileTools } from "@/lib/diagnose/checks/toolbox";
import { judgeDefinition } from "@/lib/diagnose/judges/judge";
import { tidy } from "@/lib/diagnose/judges/rules";
import type { Case } from "./case";

/** What the `replay` grader asks of a case that was made from a run. It is kept in `metadata.check`. */
const replayCheck = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("reference") }),
  z.object({ kind: z.literal("no_error"), wrongAnswerHash: z.string() }),
  z.object({ kind: z.literal("no_tool_error"), tool: z.string() }),
  z.object({
    kind: z.literal("no_finding"),
    type: z.string(),
    tool: z.string().optional(),
    tools: z.array(toolSpecSchema),
  }),
  z.object({ kind: z.literal("judge"), definition: judgeDefinition }),
  z.object({
    kind: z.literal("better_answer"),
    wrongAnswerHash: z.string(),
    complaints: z.array(z.string()),
  }),
]);

export type ReplayCheck = z.infer<typeof replayCheck>;
export type ToolCheck = Extract<ReplayCheck, { kind: "no_tool_error" | "no_finding" }>;

export const checkOf = ({ metadata }: Pick<Case, "metadata">): ReplayCheck | undefined =>
  replayCheck.safeParse(metadata?.check).data;

/** A wrong answer is kept only as this, so that nothing can take it for the expected one. */
export const answerHash = (answer: string): string =>
  createHash("sha256").update(tidy(answer)).digest("hex").slice(0, 16);

export function needsModel(testCase: Case): boolean {
  const check = checkOf(testCase);
  if (check?.kind === "judge") return check.definition.kind === "rubric";
  return check?.kind === "better_answer" && !testCase.hint;
}

export function needsToolCalls(check: ReplayCheck | undefined): boolean {
  return check?.kind === "no_tool_error" || check?.kind === "no_finding";
}

/** Says how a run has the fault that its case was made for, if it does. */
export function repeatedFault(check: ToolCheck, run: CheckedRun): string | undefined {
  const { type, tools } = check.kind === "no_finding" ? check : { type: "error_result", tools: [] };
  const hasFailed = run.steps.some(
    ({ kind, name, error }) => kind === "tool" && name === check.tool && error,
  );
  if (type === "error_result" && hasFailed) return `${check.tool} failed again.`;
  // Frustration is in the user's turns, which a replay repeats whatever the agent does.
  return checkRun(run, compileTools(tools), checkSettings.parse({ frustration: false })).find(
    (finding) => finding.type === type && finding.tool === check.tool,
  )?.message;
}

const wordsOf = (text: string): Set<string> =>
  new Set(
    [...new Intl.Segmenter("en", { granularity: "word" }).segment(text.toLowerCase())].flatMap((part) =>
      part.isWordLike ? part.segment : [],
    ),
  );

/** A rough likeness, for when no model judges: half of the reference's words, and over half of its numbers and ids. */
export function resembles(output: string, reference: string): boolean {
  const [said, expected] = [wordsOf(output), [...wordsOf(reference)]];
  if (expected.length === 0) return tidy(output) === tidy(reference);
  const shareOf = (words: string[]) => words.filter((word) => said.has(word)).length / words.length;
  const figures = expected.filter((word) => /\d/.test(word));
  return shareOf(expected) >= 0.5 && (figures.length === 0 || shareOf(figures) > 0.5);
}
