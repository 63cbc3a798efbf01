import { isOnStable, type Agent } from "@/lib/agents/get-agent";
import { getVersion } from "@/lib/agents/configs/versions";
import type { WriteContext } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { tracesById } from "@/lib/observe/traces/get-trace";
import { DAY } from "@/lib/platform/core/time";
import { getPatchRow } from "@/lib/release/patches/find-patches";
import { isRepeat, openPatch } from "@/lib/release/patches/open-patch";
import { recentRuns } from "@/lib/observe/traces/recent-runs";
import type { Incident } from "@/lib/diagnose/incidents/incident";
import { buildRevert } from "./build-patch";
import { linkIncident } from "./link-incident";

/** An incident that starts within both of these after a version was kept is attributed to that version. */
const SOON_AFTER = { runs: 500, ms: 7 * DAY };

export async function proposeRevert(write: WriteContext, agent: Agent, incident: Incident): Promise<void> {
  const { tx, now } = write;
  if (agent.stableVersion === null) return;
  const stable = await getVersion(tx, agent.id, agent.stableVersion);
  const revert = await buildRevert(tx, agent.id, stable);
  if (stable.patchId === null || !revert) return;
  const keptAt = (await getPatchRow(tx, stable.patchId)).closedAt!;
  const startedAt = Date.parse(incident.startedAt);
  if (startedAt < Date.parse(stable.createdAt) || startedAt > keptAt + SOON_AFTER.ms) return;
  const between = await recentRuns(tx, agent.id, { from: keptAt, to: startedAt, limit: SOON_AFTER.runs + 1 });
  if (between.length > SOON_AFTER.runs) return;

  // Processes that still run an older version can open an incident, and going back would not help them.
  const cited = await tracesById(tx, incident.evidence.traceIds);
  if (cited.filter((run) => isOnStable(agent, run)).length <= cited.length / 2) return;

  if (await isRepeat(tx, agent.id, revert.config, now)) return;
  const patch = await openPatch(
    { ...write, actor: "detector" },
    {
      ...revert,
      title: `Go back to version ${stable.baseVersion}`,
      rationale: `${incident.summary} This began ${plural(between.length, "run")} after version ${stable.version}, "${stable.title}", was kept. A trial against it will show whether it is the cause; to skip the trial, roll back from the agent's versions.`,
      proposer: "incident",
      proposedBy: "detector",
      risk: "low",
      evidence: { traceIds: incident.evidence.traceIds, incidentId: incident.id },
    },
  );
  await linkIncident(tx, incident, patch);
}
