import { readBehaviour } from "@/lib/diagnose/checks/behaviour";
import { askJudge } from "@/lib/diagnose/judges/ask-judge";
import { compileRule, judgeContains, tidy } from "@/lib/diagnose/judges/rules";
import { answerHash, checkOf, repeatedFault, resembles } from "@/lib/evaluate/replay-check";
import type { Score } from "@/lib/evaluate/result";
import type { ModelSettings } from "@/lib/platform/models/settings";
import { readModel } from "../../model-options";
import type { GraderOptions } from "../run/options";
import { scoreOf, verdict, type Grader, type GraderInput } from "./grader";
import { toolSteps } from "./tool-steps";

const RUBRICS = {
  reference:
    "`goodAnswer` is from an earlier run of this input that went well. The run passes if its outcome and facts are as right and as complete. Wording does not matter.",
  no_error: "The run does what the user asked, or rightly says why that cannot be done.",
  better_answer:
    "An earlier run of this input was wrong, and `complaints` has what was said of it, if anything. The run passes if it does what the user asked, correctly, and none of the complaints holds for it.",
};

function ask(model: ModelSettings | null, rubric: string, result: GraderInput, more = {}): Promise<Score> {
  if (!model) throw new Error("Only a model can judge this case. Name one with --model, or give it a hint.");
  const { input, output, hint, trajectory } = result;
  return askJudge(model, {
    rubric,
    notes: [hint && `What to look for in this case:\n${hint}`],
    // References and complaints come from runs and their users, so they are data too.
    run: { input, toolCalls: trajectory.filter(({ type }) => type === "tool_call"), output, ...more },
  });
}

/** Grades a case that was made from a run, by the check that it carries. */
export function replayGrader(_argument?: string, options: GraderOptions = {}): Grader {
  const model = options.model || process.env.RATCHET_MODEL?.trim() ? readModel(options) : null;

  return (result) => {
    const { input, output, hint, reference = "", trajectory, metadata } = result;
    const check = checkOf(result);
    if (!check) throw new Error("The case was not made from a problem's runs: it has no metadata.check.");
    if (output.trim() === "") return verdict("There is no answer.");
    if ("wrongAnswerHash" in check && answerHash(output) === check.wrongAnswerHash)
      return verdict("It is the answer of the run that failed.");
    const byHint = hint && !model ? scoreOf(judgeContains(output, hint)) : null;
    if (byHint?.pass === false) return byHint;
    const run = { task: null, input, output, success: true, steps: toolSteps(trajectory) };

    switch (check.kind) {
      case "reference":
        if (!hint && tidy(output) === tidy(reference)) return verdict(undefined);
        if (model) return ask(model, RUBRICS.reference, result, { goodAnswer: reference });
        return byHint ?? verdict(resembles(output, reference) ? undefined : "It is unlike the reference.");
      case "no_error":
        if (model) return ask(model, RUBRICS.no_error, result);
        return byHint ?? verdict(readBehaviour(run, [])?.givesUp ? "It refuses or gives up." : undefined);
      case "no_tool_error":
      case "no_finding":
        if (!(metadata.toolCallsRead ?? trajectory.length > 0))
          throw new Error("This case checks tool calls, so the target must give a trajectory.");
        return verdict(repeatedFault(check, run));
      case "judge":
        if (check.definition.kind === "rubric") return ask(model, check.definition.rubric, result);
        return scoreOf(compileRule(check.definition)(output));
      case "better_answer":
        return byHint ?? ask(model, RUBRICS.better_answer, result, { complaints: check.complaints });
    }
  };
}
