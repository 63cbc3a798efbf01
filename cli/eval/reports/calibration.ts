import { randomLcg } from "d3-random";
import { plural } from "@/lib/platform/core/format";
import { gradeOf, type Result } from "@/lib/evaluate/result";
import { gradeResult } from "../graders/grade-result";
import type { Grader } from "../graders/grader";
import { mapCases } from "../run/map-cases";
import { blocks, inline } from "./markdown";
import { resultSection } from "./result-markdown";

interface Sample {
  result: Result;
  second?: Pick<Result, "score" | "error">;
}

export interface Calibration {
  failures: number;
  /** Samples that the second grader passed, or null when there is none. */
  disagreements: number | null;
  samples: Sample[];
}

export async function calibrate(
  results: Result[],
  size: number,
  seed: number,
  grader?: Grader,
): Promise<Calibration> {
  // Errors are left out: no grader judged them.
  const failures = results.filter((result) => gradeOf(result) === "failed");
  const random = randomLcg(seed);
  const drawn = failures
    .map((result) => ({ result, order: random() }))
    .sort((a, b) => a.order - b.order)
    .slice(0, size)
    .map(({ result }) => result);
  if (!grader)
    return { failures: failures.length, disagreements: null, samples: drawn.map((result) => ({ result })) };

  const samples = await mapCases(drawn, {}, async (result) => {
    const { score, error } = await gradeResult(result, grader);
    return { id: result.id, result, second: { score, error } };
  });
  const disagreements = samples.filter(({ second }) => gradeOf(second) === "passed").length;
  return { failures: failures.length, disagreements, samples };
}

export function calibrationMarkdown({ failures, disagreements, samples }: Calibration): string {
  if (failures === 0) return "No grader failed any of these results.";
  return blocks(
    "# Failures to review",
    `${samples.length} of ${plural(failures, "failure")}, drawn at random.`,
    disagreements !== null && `The second grader passed ${disagreements} of them.`,
    ...samples.map(sampleSection),
  );
}

function sampleSection({ result, second }: Sample): string {
  return blocks(
    resultSection(result),
    second && `Second grader: ${gradeOf(second)}. ${inline(second.error ?? second.score?.reasoning ?? "")}`,
    "- [ ] The agent is wrong\n- [ ] The grader is wrong\n- [ ] The case is unclear",
  );
}
