import { eq } from "drizzle-orm";
import { incidents } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import { getVersion } from "@/lib/agents/configs/versions";
import type { WriteContext } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { mergePatchBetween } from "@/lib/platform/core/json";
import { DAY } from "@/lib/platform/core/time";
import { getPatchRow } from "@/lib/release/patches/find-patches";
import { isRepeat, openPatch } from "@/lib/release/patches/open-patch";
import { recentRuns } from "@/lib/observe/traces/recent-runs";
import type { Incident } from "@/lib/diagnose/incidents/incident";

/** An incident that starts within both of these after a version was kept is laid at its door. */
const SOON_AFTER = { runs: 500, ms: 7 * DAY };

export async function proposeRevert(write: WriteContext, agent: Agent, incident: Incident): Promise<void> {
  const { tx, now } = write;
  if (agent.stableVersion === null) return;
  const stable = await getVersion(tx, agent.id, agent.stableVersion);
  if (stable.patchId === null || stable.baseVersion === null) return;
  const keptAt = (await getPatchRow(tx, stable.patchId)).closedAt!;
  const startedAt = Date.parse(incident.startedAt);
  if (startedAt < Date.parse(stable.createdAt) || startedAt > keptAt + SOON_AFTER.ms) return;
  const between = await recentRuns(tx, agent.id, { from: keptAt, to: startedAt, limit: SOON_AFTER.runs + 1 });
  if (between.length > SOON_AFTER.runs) return;

  const { config } = await getVersion(tx, agent.id, stable.baseVersion);
  if (await isRepeat(tx, agent.id, config, now)) return;
  const patch = await openPatch(write, {
    agentId: agent.id,
    title: `Go back to version ${stable.baseVersion}`,
    rationale: `${incident.summary} This began ${plural(between.length, "run")} after version ${stable.version}, "${stable.title}", was kept. A trial against it will show whether it is the cause; to skip the trial, roll back from the agent's versions.`,
    proposer: "incident",
    proposedBy: write.actor,
    risk: "low",
    baseVersion: stable.version,
    evidence: { traceIds: incident.evidence.traceIds, incidentId: incident.id },
    change: { set: mergePatchBetween(stable.config, config) },
    config,
  });
  await tx.update(incidents).set({ patchId: patch.id }).where(eq(incidents.id, incident.id));
}
