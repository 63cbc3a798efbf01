import type { GraderOptions } from "../run/options";
import { requiredEvidence } from "./evidence";
import { verdict, type Grader } from "./grader";
import { jsonSchemaGrader } from "./json-schema";
import { latencyGrader } from "./latency";
import { modelJudge } from "./model-judge";
import { replayGrader } from "./replay";
import { savedJudge } from "./saved-judge";
import { containsGrader, exactGrader, regexGrader } from "./text";
import { toolUseGrader } from "./tool-use";

/** Each takes what follows the colon in `--grader NAME:ARGUMENT`. */
export const BUILT_IN_GRADERS: Record<
  string,
  (argument?: string, options?: GraderOptions) => Grader | Promise<Grader>
> = {
  contains: containsGrader,
  exact: exactGrader,
  regex: regexGrader,
  "json-schema": jsonSchemaGrader,
  "tool-use": toolUseGrader,
  latency: latencyGrader,
  judge: modelJudge,
  saved: savedJudge,
  replay: replayGrader,
  // Evidence is checked after every grader, so this one only insists that there is some to check.
  evidence:
    () =>
    ({ metadata }) => {
      if (requiredEvidence(metadata).length === 0) throw new Error("The case has no requiredEvidence.");
      return verdict(undefined);
    },
};
