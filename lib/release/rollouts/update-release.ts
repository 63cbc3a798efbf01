import { isDeepStrictEqual } from "node:util";
import { desc, eq } from "drizzle-orm";
import { patches, rollbacks, rollouts, type Reader } from "@/db";
import { given, isAmong, prepared } from "@/db/prepared";
import { publishConfig } from "@/lib/agents/configs/add-version";
import { getAgent, getAgentRow } from "@/lib/agents/get-agent";
import type { RunChange } from "@/lib/observe/traces/run-change";
import type { WriteContext } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { appendEvent } from "@/lib/platform/events/append-event";
import { FIRST_MEASURE_AFTER } from "@/lib/release/patches/effect";
import { runningRollout } from "@/lib/release/patches/find-patches";
import { followStable } from "@/lib/release/patches/follow-stable";
import { advanceRelease } from "./advance-release";
import { clearRecords, withRecords } from "./guard-records";
import { ledgerKeys, observationsOf } from "./observations";
import { runningIn, type Release, type ReleaseInput } from "./release";
import { readRollout } from "./rollout";
import { recordPoint } from "./rollout-points";
import { checksOf } from "./stored-checks";
import { earlierRuns, runsForGuard } from "./stored-runs";

/** A run on a version that was withdrawn before these goes unnoticed. */
const ROLLBACKS_WATCHED = 10;
const RECOUNTED_RUNS = 10_000;

/** The one way in which a release changes: it is read, advanced, and written back with its events. */
export async function updateRelease(
  write: WriteContext,
  agentId: string,
  input: ReleaseInput,
): Promise<Release> {
  return advance(write, await loadRelease(write.tx, agentId), input);
}

/** The same for the changed runs of many agents. It gives the releases that runs can change, and reads no other. */
export async function showRuns(
  write: WriteContext,
  byAgent: Map<string, RunChange[]>,
): Promise<Map<string, Release>> {
  const watched = await withWatchedRelease(write.tx, [...byAgent.keys()]);
  const agentIds = [...byAgent.keys()].filter((id) => watched.has(id));
  const releases = new Map<string, Release>();
  for (const release of await Promise.all(agentIds.map((id) => loadRelease(write.tx, id)))) {
    const { agentId } = release;
    releases.set(agentId, await advance(write, release, { type: "runs", changes: byAgent.get(agentId)! }));
  }
  return releases;
}

async function advance(write: WriteContext, release: Release, input: ReleaseInput): Promise<Release> {
  if (input.type === "runs" && !release.rollout && release.rollbacks.length === 0) return release;
  return apply(write, release.rollout?.guardState === null ? await recount(write, release) : release, input);
}

/** Starts the guard again, and shows it the rollout's stored runs and their checks. */
async function recount(write: WriteContext, release: Release): Promise<Release> {
  const { tx } = write;
  const { id, patchId, agentId, baseVersion, startedAt, afterSeq } = release.rollout!;
  const earlier = (await earlierRuns(tx, agentId, baseVersion, startedAt + 1)).filter(
    (run) => run.seq! <= afterSeq,
  );
  const since = (await runsForGuard(tx, agentId, { from: startedAt, limit: RECOUNTED_RUNS })).filter(
    (run) => run.seq! > afterSeq,
  );
  const { scores } = (await getAgent(tx, agentId)).settings;
  await clearRecords(tx, id);
  for (const input of [
    { type: "recount", scores, earlier, changes: since.map((after) => ({ before: null, after })) } as const,
    {
      type: "checks",
      scores,
      checks: await checksOf(
        tx,
        patchId,
        [...earlier, ...since].map((run) => run.id),
      ),
    } as const,
  ]) {
    const next = await apply(write, release, input);
    release = { ...next, rollout: runningIn(next) };
  }
  return release;
}

async function apply(write: WriteContext, before: Release, input: ReleaseInput): Promise<Release> {
  const { agentId, rollout } = before;
  const observations = rollout ? observationsOf(rollout, input) : [];
  const { release, events, points } = await withRecords(
    write.tx,
    rollout?.id,
    rollout ? ledgerKeys(rollout, observations) : [],
    (readRecord) => advanceRelease(before, input, { now: write.now, newId, readRecord }, observations),
  );

  if (release.rollout && !isDeepStrictEqual(release.rollout, before.rollout))
    await saveRollout(write, release, !before.rollout);
  for (const point of points) await recordPoint(write.tx, release.rollout!.id, point);
  for (const rollback of release.rollbacks) {
    if (before.rollbacks.some((old) => isDeepStrictEqual(old, rollback))) continue;
    await write.tx
      .insert(rollbacks)
      .values(rollback)
      .onConflictDoUpdate({ target: rollbacks.id, set: rollback });
  }
  for (const { type, data, actor = write.actor, notify } of events)
    await appendEvent({ ...write, actor }, type, agentId, data, { notify });

  const hasMoved = release.stableVersion !== before.stableVersion;
  if (hasMoved || runningIn(release)?.id !== before.rollout?.id)
    await publishConfig(write, agentId, release.stableVersion!);
  if (hasMoved) {
    const mover = { ...write, actor: events.at(-1)!.actor ?? write.actor };
    await followStable(mover, agentId, before.stableVersion!, release.stableVersion!);
  }
  return release;
}

const onTrial = prepared((db) =>
  db.select({ agentId: rollouts.agentId }).from(rollouts).where(isAmong(rollouts.runningFor, "agentIds")),
);
const rolledBack = prepared((db) =>
  db
    .select({ agentId: rollbacks.agentId })
    .from(rollbacks)
    .where(isAmong(rollbacks.agentId, "agentIds"))
    .groupBy(rollbacks.agentId),
);

/** Of these agents, those whose release a run can change. */
export async function withWatchedRelease(db: Reader, agentIds: string[]): Promise<Set<string>> {
  const rows = await Promise.all([onTrial(db, { agentIds }), rolledBack(db, { agentIds })]);
  return new Set(rows.flat().map((row) => row.agentId));
}

const latestRollbacks = prepared((db) =>
  db
    .select()
    .from(rollbacks)
    .where(eq(rollbacks.agentId, given("agentId", rollbacks.agentId)))
    .orderBy(desc(rollbacks.id))
    .limit(ROLLBACKS_WATCHED),
);

export async function loadRelease(db: Reader, agentId: string): Promise<Release> {
  const [{ stableVersion }, row, latest] = await Promise.all([
    getAgentRow(db, agentId),
    runningRollout(db, agentId),
    latestRollbacks(db, { agentId }),
  ]);
  if (stableVersion === null) return { agentId, stableVersion, rollout: null, rollbacks: [] };
  const [patch] = row
    ? await db.select({ title: patches.title }).from(patches).where(eq(patches.id, row.patchId))
    : [];
  return {
    agentId,
    stableVersion,
    rollout: row && { ...readRollout(row), title: patch!.title },
    rollbacks: latest,
  };
}

async function saveRollout(
  { tx, now }: WriteContext,
  { rollout, stableVersion }: Release,
  isNew: boolean,
): Promise<void> {
  const { title: _, ...row } = rollout!;
  const patch = eq(patches.id, row.patchId);
  if (isNew) {
    await tx.insert(rollouts).values(row);
    await tx.update(patches).set({ status: "verifying" }).where(patch);
    return;
  }
  await tx.update(rollouts).set(row).where(eq(rollouts.id, row.id));
  if (row.endedAt === null) return;
  const isKept = stableVersion === row.version;
  await tx
    .update(patches)
    .set({
      status: isKept ? "kept" : "rolled_back",
      closedAt: now,
      closedReason: row.reason,
      measureAt: isKept ? now + FIRST_MEASURE_AFTER : null,
    })
    .where(patch);
}
