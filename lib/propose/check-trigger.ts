import { isOnStable, type Agent } from "@/lib/agents/get-agent";
import { HEALTHY, type Hexagram } from "@/lib/diagnose/hexagram/hexagram";
import { weakLines } from "@/lib/diagnose/hexagram/read-hexagram";
import type { Incident } from "@/lib/diagnose/incidents/incident";
import { agentProfile, type Profile } from "@/lib/diagnose/incidents/profile";
import { CITED_TRACES } from "@/lib/observe/traces/horizon";
import { recentFailures } from "@/lib/observe/traces/recent-runs";
import type { WriteContext } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { HOUR } from "@/lib/platform/core/time";
import { appendEvent } from "@/lib/platform/events/append-event";
import { latestEvent } from "@/lib/platform/events/list-events";
import { suggestByItself, TRIGGER_SUBJECT } from "@/lib/propose/suggestions/request-suggestion";
import { cooldownEnd } from "@/lib/release/patches/cooldown";
import { isRepeat, openPatch } from "@/lib/release/patches/open-patch";
import { DEFAULT_SHARE } from "@/lib/release/patches/patch";
import { startRollout } from "@/lib/release/rollouts/approve-patch";
import { agentSituation } from "./agent-situation";
import { buildPatch } from "./build-patch";
import { planFor } from "./hexagram-strategy";
import { incidentToAnswer, linkIncident } from "./link-incident";

/** Failures are counted no further than this, or than the threshold if that is higher. */
const COUNTED_FAILURES = 50;

/**
 * Runs the strategy if the agent has failed often enough, or an incident has just opened. The caller sees to
 * it that no rollout runs.
 */
export async function checkTrigger(context: WriteContext, agent: Agent, opened?: Incident): Promise<void> {
  const write = { ...context, actor: "hexagram" };
  const { tx, now } = write;
  const profile = await agentProfile(tx, agent, now);
  if ((await cooldownEnd(tx, agent.id, "hexagram", profile, now)) !== null) return;

  const limit = Math.max(profile.failureThreshold, COUNTED_FAILURES);
  const recent = await recentFailures(tx, agent.id, now - profile.windowHours * HOUR, limit);
  const failures = recent.filter((run) => isOnStable(agent, run));
  if (!opened && failures.length < profile.failureThreshold) return;

  const { hexagram, situation } = await agentSituation(tx, agent);
  const counted = `${failures.length === limit ? "At least " : ""}${plural(failures.length, "failure")}`;
  const cause = opened?.title ?? `${counted} in ${profile.windowHours} h`;
  const facts = { version: agent.stableVersion, failures: failures.length, profile, hexagram };
  if (!situation) {
    // The hexagram strategy has nothing to go by, but a user's own or a model can answer the failures.
    if (!isSetByOperator(profile) || !(await isNews(write, agent, profile, hexagram))) return;
    await appendEvent(write, "trigger.fired", agent.id, {
      summary: `${cause}. ${hexagram.summary}`,
      ...facts,
    });
    return suggestByItself(write, agent, TRIGGER_SUBJECT);
  }
  // An experiment on a healthy state is no answer to an incident. But no line reads a score, so the trigger
  // still fires for that, and a user's strategy or a model may answer.
  const looksHealthy = hexagram.binary === HEALTHY && failures.length < profile.failureThreshold;
  const isForScore = opened?.kind === "score";
  if (looksHealthy && !isForScore) return;
  const { policy, patch: planned } = planFor(situation);
  const patch = looksHealthy ? null : planned;
  const opens =
    patch && agent.settings.hexagram.propose && !(await isRepeat(tx, agent.id, patch.config, now));
  if (!opens && !isForScore && !(await isNews(write, agent, profile, hexagram))) return;

  const incident = opened ?? (await incidentToAnswer(tx, agent.id));
  const link = incident && { incidentId: incident.id };
  await appendEvent(write, "trigger.fired", agent.id, {
    ...link,
    summary: looksHealthy
      ? opened!.summary
      : `${cause}. ${hexagram.summary}${patch ? "" : ` ${policy.advice}`}`,
    ...facts,
    ...(policy.action === "record" && { workingConfig: situation.config }),
  });
  await suggestByItself(write, agent, TRIGGER_SUBJECT);
  if (!opens) return;

  // In a dry run the guard would not take a harmful patch back, and a new patch has passed no gate.
  const { approval, guard, requireGate } = agent.settings;
  const isAutomatic =
    approval === "auto" &&
    !policy.neverAutomatic &&
    !guard.dryRun &&
    !requireGate &&
    !agent.settings.requireSecondPerson;
  const traceIds =
    failures.length < profile.failureThreshold
      ? opened!.evidence.traceIds
      : failures.slice(0, CITED_TRACES).map((run) => run.id);
  const proposed = await openPatch(
    write,
    {
      ...buildPatch(agent.id, { version: agent.stableVersion!, config: situation.config }, patch.config),
      title: policy.title,
      rationale: patch.rationale,
      proposer: "hexagram",
      proposedBy: "hexagram",
      risk: policy.neverAutomatic ? "high" : "low",
      suggestedShare: policy.share,
      evidence: { hexagram, traceIds, ...link },
    },
    { waits: !isAutomatic },
  );
  if (incident) await linkIncident(tx, incident, proposed);
  if (isAutomatic) {
    await startRollout({ ...write, actor: "auto-approval" }, proposed, policy.share ?? DEFAULT_SHARE);
  }
}

const isSetByOperator = ({ kind }: Profile): boolean => kind === "critical" || kind === "manual";

/** A trigger with no patch is recorded once a cooldown, or sooner when more lines have turned yin. */
async function isNews(
  { tx, now }: WriteContext,
  agent: Agent,
  profile: Profile,
  hexagram: Hexagram,
): Promise<boolean> {
  // A busy agent reaches any count of failures while it is healthy. Only an operator's own threshold counts then.
  if (hexagram.binary === HEALTHY && !isSetByOperator(profile)) return false;
  const last = await latestEvent(tx, agent.id, "trigger.fired");
  if (!last || now - Date.parse(last.at) >= profile.cooldownHours * HOUR) return true;
  return weakLines(hexagram.lines).length > weakLines((last.data.hexagram as Hexagram).lines).length;
}
