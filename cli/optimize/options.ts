import type { GraderOptions, TargetOptions } from "@/cli/eval/run/options";
import type { Budget } from "@/lib/evaluate/gate-budget";

export interface OptimizeOptions extends TargetOptions, GraderOptions, Budget {
  agent?: string;
  path?: string;
  file?: string;
  write?: boolean;
  targetJudge?: string;
  maxIterations: number;
  holdBack: number;
  json?: boolean;
}
