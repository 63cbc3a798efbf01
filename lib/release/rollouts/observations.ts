import { hasContent, isLive, isTraced, type ChangedRun } from "@/lib/observe/traces/run-change";
import type { Arm, GuardRun, Observation } from "@/lib/release/guard/guard";
import { guardFor } from "@/lib/release/guard/guards";
import { runKey, sessionKey } from "@/lib/release/guard/ledger";
import type { ReleaseInput, RolloutState } from "./release";
import { planOf, type RolloutRow } from "./rollout";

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

/** The records that a step with these is likely to read. Any other makes it run twice. */
export function ledgerKeys(rollout: RolloutState, observations: Observation[]): string[] {
  const keys: string[] = [];
  for (const observation of observations) {
    if (observation.type === "time" || observation.type === "scores") continue;
    if (!("run" in observation)) keys.push(runKey(observation.id));
    else {
      const { id, arm, sessionId } = observation.run;
      keys.push(runKey(id));
      if (arm && sessionId !== null) keys.push(sessionKey(arm, sessionId));
    }
  }
  // A small batch is quicker run twice than with all of them read.
  const held =
    (rollout.guardState !== null && guardFor(planOf(rollout)).heldRuns?.(rollout.guardState)) || [];
  return keys.concat(held.slice(0, keys.length).map(runKey));
}
