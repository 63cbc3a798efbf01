import { isDeepStrictEqual } from "node:util";
import { desc, eq } from "drizzle-orm";
import { patches, rollbacks, rollouts, type Reader } from "@/db";
import { publishConfig } from "@/lib/agents/configs/add-version";
import { getAgentRow } from "@/lib/agents/get-agent";
import type { WriteContext } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { appendEvent } from "@/lib/platform/events/append-event";
import { FIRST_MEASURE_AFTER } from "@/lib/release/patches/effect";
import { runningRollout } from "@/lib/release/patches/find-patches";
import { followStable } from "@/lib/release/patches/follow-stable";
import { advanceRelease } from "./advance-release";
import { clearRecords, withRecords } from "./guard-records";
import { ledgerKeys, observationsOf } from "./observations";
import { runningIn, type Release, type ReleaseInput, type RolloutState } from "./release";
import { readRollout } from "./rollout";
import { recordPoint } from "./rollout-points";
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
  let release = await loadRelease(write.tx, agentId);
  if (input.type === "runs" && !release.rollout && release.rollbacks.length === 0) return release;
  if (release.rollout?.guardState === null) {
    await clearRecords(write.tx, release.rollout.id);
    const recounted = await apply(write, release, await recountOf(write.tx, release.rollout));
    release = { ...recounted, rollout: runningIn(recounted) };
  }
  return apply(write, release, input);
}

async function apply(write: WriteContext, before: Release, input: ReleaseInput): Promise<Release> {
  const { agentId, rollout } = before;
  const { release, events, points } = await withRecords(
    write.tx,
    rollout?.id,
    rollout ? ledgerKeys(observationsOf(rollout, input)) : [],
    (readRecord) => advanceRelease(before, input, { now: write.now, newId, readRecord }),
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

export async function loadRelease(db: Reader, agentId: string): Promise<Release> {
  const { stableVersion } = await getAgentRow(db, agentId);
  if (stableVersion === null) return { agentId, stableVersion, rollout: null, rollbacks: [] };
  const row = await runningRollout(db, agentId);
  const [patch] = row
    ? await db.select({ title: patches.title }).from(patches).where(eq(patches.id, row.patchId))
    : [];
  return {
    agentId,
    stableVersion,
    rollout: row && { ...readRollout(row), title: patch!.title },
    rollbacks: await db
      .select()
      .from(rollbacks)
      .where(eq(rollbacks.agentId, agentId))
      .orderBy(desc(rollbacks.id))
      .limit(ROLLBACKS_WATCHED),
  };
}

async function recountOf(
  db: Reader,
  { agentId, baseVersion, startedAt, afterSeq }: RolloutState,
): Promise<ReleaseInput> {
  const since = await runsForGuard(db, agentId, { from: startedAt, limit: RECOUNTED_RUNS });
  const earlier = await earlierRuns(db, agentId, baseVersion, startedAt + 1);
  return {
    type: "recount",
    earlier: earlier.filter((run) => run.seq! <= afterSeq),
    changes: since.filter((run) => run.seq! > afterSeq).map((after) => ({ before: null, after })),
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
