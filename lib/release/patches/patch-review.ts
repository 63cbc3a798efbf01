import type { Reader } from "@/db";
import { getAgent } from "@/lib/agents/get-agent";
import { diffConfigs, type Difference } from "@/lib/agents/configs/diff";
import { diffPage, type DiffPage } from "@/lib/agents/configs/diff-page";
import { getVersion } from "@/lib/agents/configs/versions";
import type { JsonObject } from "@/lib/platform/core/json";
import { workerQuery } from "@/lib/platform/core/workers";
import type { Event } from "@/lib/platform/events/event";
import { listEvents } from "@/lib/platform/events/list-events";
import { latestJobs, type Job } from "@/lib/platform/jobs/jobs";
import { latestRollback, presentRollback, type Rollback } from "@/lib/release/rollouts/rollback";
import { tracesById } from "@/lib/observe/traces/get-trace";
import type { TraceSummary } from "@/lib/observe/traces/trace";
import { cautionsFor } from "./cautions";
import { getPatch, getPatchRow, runningRollout } from "./find-patches";
import { partsOf } from "./parts";
import { gateObstacle, type GateObstacle } from "./pass-gate";
import type { Patch } from "./patch";
import { relatedPatches, type RelatedPatch } from "./related-patches";
import { pointsOf, type RolloutPoint } from "@/lib/release/rollouts/rollout-points";

/** Everything that an operator needs in order to judge a patch. */
export interface PatchReview {
  patch: Patch;
  diff: DiffPage;
  traces: TraceSummary[];
  points: RolloutPoint[];
  events: Event[];
  rollback: Rollback | null;
  /** Why approval needs an override, if it does. */
  gateObstacle: GateObstacle | null;
  cautions: string[];
  related: RelatedPatch[];
  jobs: Job[];
  /** The patch on trial for the same agent. */
  runningPatchId: string | null;
}

async function differencesOf(db: Reader, patch: Patch): Promise<Difference[]> {
  if (patch.baseVersion === null)
    return partsOf(patch).map((part) => ({
      ...part,
      path: `/${part.path}${part.before ? "" : " (new file)"}`,
    }));
  const base = await getVersion(db, patch.agentId, patch.baseVersion);
  return diffConfigs(base.config, (await getPatchRow(db, patch.id)).config as JsonObject);
}

async function readPatchReview(db: Reader, id: string, diffCursor?: string): Promise<PatchReview> {
  const patch = await getPatch(db, id);
  const rollback = await latestRollback(db, { patchId: id });
  return {
    patch,
    diff: diffPage(await differencesOf(db, patch), { cursor: diffCursor }),
    traces: await tracesById(db, patch.evidence.traceIds),
    points: patch.rollout ? await pointsOf(db, patch.rollout.id) : [],
    events: (await listEvents(db, { patchId: id, limit: 50 })).items,
    rollback: rollback && presentRollback(rollback),
    gateObstacle: gateObstacle(patch, await getAgent(db, patch.agentId)),
    cautions: await cautionsFor(db, patch),
    related: await relatedPatches(db, id),
    jobs: await latestJobs(db, patch.agentId, id),
    runningPatchId: patch.files ? null : ((await runningRollout(db, patch.agentId))?.patchId ?? null),
  };
}

export const patchReview = workerQuery("patchReview", readPatchReview);
