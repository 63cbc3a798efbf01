import type { GraderOptions, TargetOptions } from "@/cli/eval/run/options";

export interface OptimizeOptions extends TargetOptions, GraderOptions {
  agent?: string;
  path?: string;
  file?: string;
  write?: boolean;
  targetJudge?: string;
  maxIterations: number;
  holdBack: number;
  json?: boolean;
}
