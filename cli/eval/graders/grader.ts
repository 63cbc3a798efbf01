import type { Judgement } from "@/lib/diagnose/judges/judge";
import type { Result, Score, TrajectoryStep } from "@/lib/evaluate/result";

export interface GraderInput {
  id: string;
  input: string | string[];
  output: string;
  hint?: string;
  reference?: string;
  trajectory: TrajectoryStep[];
  metadata: Result["metadata"];
  timing: Result["timing"];
  /** The folder that the target worked in. */
  cwd: string;
}

/** Throws when it cannot judge. `env` is for any process that it starts. */
export type Grader = (input: GraderInput, env: NodeJS.ProcessEnv) => Score | Promise<Score>;

export function verdict(fault: string | undefined): Score {
  return fault === undefined ? { pass: true, score: 1 } : { pass: false, score: 0, reasoning: fault };
}

export const scoreOf = ({ pass, reasoning }: Judgement): Score => verdict(pass ? undefined : reasoning);
