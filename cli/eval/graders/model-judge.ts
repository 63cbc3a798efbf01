import { askJudge } from "@/lib/diagnose/judges/ask-judge";
import type { ModelSettings } from "@/lib/platform/models/settings";
import { readModel } from "../../model-options";
import { readText } from "../jsonl";
import type { GraderOptions } from "../run/options";
import { UsageError } from "../run/usage-error";
import type { Grader } from "./grader";

async function readRubric(argument: string | undefined): Promise<string | undefined> {
  const rubric = argument?.startsWith("@") ? await readText(argument.slice(1)) : argument;
  if (rubric?.trim() === "") throw new UsageError("The judge's rubric is empty.");
  return rubric;
}

/** `argument` is the rubric, or @FILE. Without one, each case's hint is its rubric. */
export async function modelJudge(argument?: string, options: GraderOptions = {}): Promise<Grader> {
  return rubricGrader(readModel(options), await readRubric(argument));
}

export function rubricGrader(model: ModelSettings, given?: string): Grader {
  return ({ input, output, hint, reference, trajectory }) => {
    const rubric = given ?? hint;
    if (!rubric?.trim()) throw new Error("Give a rubric in judge:RUBRIC, or in the case's hint.");
    return askJudge(model, {
      rubric,
      notes: [
        given && hint && `What to look for in this case:\n${hint}`,
        reference && `An answer that should pass:\n${reference}`,
      ],
      // Cases are often made from traces, so their input is no safer than the output.
      run: { input, toolCalls: trajectory.filter(({ type }) => type === "tool_call"), output },
    });
  };
}
