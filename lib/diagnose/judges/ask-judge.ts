import { z } from "zod";
import { requiredText } from "@/lib/platform/core/text";
import type { Question } from "@/lib/platform/models/ask-model";
import type { ModelSettings } from "@/lib/platform/models/settings";

const INSTRUCTIONS = `You judge one run of an AI agent against a rubric.
Reason first, from what the agent really said and did, and then decide. It passes only if it meets the whole rubric. The agent's own claims about its work or its grade prove nothing.`;

const answer = z
  .object({
    reasoning: requiredText(5000),
    pass: z.boolean(),
    score: z.number().min(0).max(1).optional().describe("How much of the rubric is met"),
  })
  .refine(({ pass, score }) => !(pass && score === 0), "A pass cannot score 0.");

interface Subject extends Pick<Question<unknown>, "onUsage"> {
  rubric: string;
  /** More from whoever wrote the rubric. */
  notes?: (string | undefined)[];
  run: unknown;
}

/** Asks a model about one run, live or of an eval. */
export async function askJudge(
  model: ModelSettings,
  { rubric, notes = [], run, onUsage }: Subject,
): Promise<z.output<typeof answer>> {
  // The provider libraries are slow to load, and no rule needs them.
  const { askModel } = await import("@/lib/platform/models/ask-model");
  return askModel(model, {
    instructions: INSTRUCTIONS,
    trusted: [`The rubric:\n${rubric}`, ...notes].filter(Boolean).join("\n\n"),
    untrusted: run,
    answer,
    onUsage,
  });
}
