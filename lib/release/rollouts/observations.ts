import { hasContent, isLive, isTraced, type ChangedRun } from "@/lib/observe/traces/run-change";
import type { Arm, GuardRun, Observation } from "@/lib/release/guard/guard";
import { runKey, sessionKey } from "@/lib/release/guard/ledger";
import type { ReleaseInput } from "./release";
import type { RolloutRow } from "./rollout";

// What a rollout's guard is shown of the things that happen to its agent.

type Versions = Pick<RolloutRow, "version" | "baseVersion">;

/** A run counts for the version that it names. */
function armOf({ version, baseVersion }: Versions, named: number | null): Arm | null {
  return named === version ? "candidate" : named === baseVersion ? "control" : null;
}

export function toGuardRun(versions: Versions, run: ChangedRun): GuardRun {
  const { id, success, startedAt, endedAt, durationMs, costUsd, sessionId, task } = run;
  return {
    id,
    success,
    startedAt,
    endedAt,
    durationMs,
    costUsd,
    sessionId,
    task,
    arm: armOf(versions, run.configVersion),
    isJudged: run.outcome !== null,
    hasContent: hasContent(run),
    ...("context" in run && isTraced(run) && { isTraced: true }),
  };
}

export function observationsOf(rollout: RolloutRow, input: ReleaseInput): Observation[] {
  switch (input.type) {
    case "runs":
    case "recount":
      return input.changes.flatMap(({ before, after }): Observation | [] => {
        if (!after || !isLive(after)) return before && isLive(before) ? { type: "gone", id: before.id } : [];
        return { type: "run", run: toGuardRun(rollout, after), isEarlier: after.seq! <= rollout.afterSeq };
      });
    case "starts":
      return input.runs.flatMap(({ configVersion, ...run }) => {
        const arm = armOf(rollout, configVersion);
        return arm ? { type: "start", run: { ...run, arm } } : [];
      });
    case "checks":
      return [
        { type: "scores", scores: input.scores },
        ...[...input.checks].map(([id, checks]) => ({ type: "checks" as const, id, checks })),
      ];
    case "time":
      return [input];
    default:
      return [];
  }
}

/** The records that these will certainly need. */
export function ledgerKeys(observations: Observation[]): string[] {
  return observations.flatMap((observation) => {
    if (observation.type === "time" || observation.type === "scores") return [];
    if (!("run" in observation)) return runKey(observation.id);
    const { id, arm, sessionId } = observation.run;
    return [runKey(id), ...(arm && sessionId !== null ? [sessionKey(arm, sessionId)] : [])];
  });
}
