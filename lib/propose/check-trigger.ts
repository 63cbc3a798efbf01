import type { Reader } from "@/db";
import { isOnStable, type Agent } from "@/lib/agents/get-agent";
import { observe } from "@/lib/diagnose/hexagram/agent-hexagram";
import { HEALTHY, type Hexagram } from "@/lib/diagnose/hexagram/hexagram";
import {
  latencyTarget,
  latencyTargetBounds,
  noteLatencyTarget,
  type LatencyTarget,
} from "@/lib/diagnose/hexagram/latency-target";
import { weakLines, WINDOW_RUNS } from "@/lib/diagnose/hexagram/read-hexagram";
import type { Incident } from "@/lib/diagnose/incidents/incident";
import { agentProfile, type Profile } from "@/lib/diagnose/incidents/profile";
import { CITED_TRACES } from "@/lib/observe/traces/horizon";
import { recentFailures } from "@/lib/observe/traces/recent-runs";
import { chunks } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { HOUR } from "@/lib/platform/core/time";
import { appendEvent } from "@/lib/platform/events/append-event";
import type { Event } from "@/lib/platform/events/event";
import { latestEvent } from "@/lib/platform/events/list-events";
import { suggestByItself, TRIGGER_SUBJECT } from "@/lib/propose/suggestions/request-suggestion";
import { cooldownEnd } from "@/lib/release/patches/cooldown";
import { isRepeat, openPatch } from "@/lib/release/patches/open-patch";
import { DEFAULT_SHARE } from "@/lib/release/patches/patch";
import { startRollout } from "@/lib/release/rollouts/approve-patch";
import { agentChoices, readSituation, type Reading } from "./agent-situation";
import { buildPatch } from "./build-patch";
import { planFor } from "./hexagram-strategy";
import { incidentToAnswer, linkIncident } from "./link-incident";

/** Failures are counted no further than this, or than the threshold if that is higher. */
const COUNTED_FAILURES = 50;
/** Their configs are in memory together. */
const AGENTS_AT_ONCE = 50;

/** An agent with a new failure, or with an incident that has just opened. */
export interface Suspect {
  agent: Agent;
  opened?: Incident;
}

interface Trigger extends Suspect, Reading {
  profile: Profile;
  failures: { id: string }[];
  isNews: boolean;
}

/**
 * Runs the strategy for those that have failed often enough, or have an incident. The caller sees to it that
 * none has a rollout running. Their reads start together, and so share their round trips.
 */
export async function checkTriggers(write: WriteContext, suspects: Suspect[]): Promise<void> {
  for (const some of chunks(suspects, AGENTS_AT_ONCE))
    for (const trigger of await Promise.all(some.map((suspect) => readTrigger(write.tx, suspect, write.now))))
      if (trigger) await fire({ ...write, actor: "hexagram" }, trigger);
}

const failureLimit = (profile: Profile): number => Math.max(profile.failureThreshold, COUNTED_FAILURES);

/** Null as soon as it is clear that nothing would come of it, which is so after most failures of a busy agent. */
async function readTrigger(db: Reader, { agent, opened }: Suspect, now: number): Promise<Trigger | null> {
  const profiled = agentProfile(db, agent, now);
  if ((await cooldownEnd(db, agent.id, "hexagram", profiled, now)) !== null) return null;
  const profile = await profiled;

  // A learned latency target is the dearest read. It only settles whether the agent is slow, so first try both answers.
  const bounds = latencyTargetBounds(db, agent, now).map((ms) => ({ ms, isLearned: false }));
  const [observed, choices, last] = await Promise.all([
    observe(db, agent, undefined, bounds[0]),
    agentChoices(db, agent),
    latestEvent(db, agent.id, "trigger.fired"),
  ]);
  const readAt = (target: LatencyTarget) =>
    readSituation(agent, { ...observed, latencyTarget: target }, choices);
  const hasPatch = ({ situation }: Reading) => situation !== null && planFor(situation).patch !== null;
  const mayPatch = agent.settings.hexagram.propose && (choices.knobs.length > 0 || choices.previous !== null);
  if (
    !opened &&
    !isNews(last, profile, readAt(bounds[0]!).hexagram, now) &&
    !(mayPatch && bounds.map(readAt).some(hasPatch))
  )
    return null;

  const [recent, target] = await Promise.all([
    recentFailures(db, agent.id, now - profile.windowHours * HOUR, failureLimit(profile)),
    latencyTarget(db, agent),
  ]);
  if (observed.runs.length === WINDOW_RUNS) noteLatencyTarget(db, agent.id, target, now);
  const failures = recent.filter((run) => isOnStable(agent, run));
  if (!opened && failures.length < profile.failureThreshold) return null;

  const reading = readAt(target);
  return {
    agent,
    opened,
    profile,
    failures,
    ...reading,
    isNews: isNews(last, profile, reading.hexagram, now),
  };
}

async function fire(write: WriteContext, trigger: Trigger): Promise<void> {
  const { tx, now } = write;
  const { agent, opened, profile, failures, hexagram, situation } = trigger;
  const counted = `${failures.length === failureLimit(profile) ? "At least " : ""}${plural(failures.length, "failure")}`;
  const cause = opened?.title ?? `${counted} in ${profile.windowHours} h`;
  const facts = { version: agent.stableVersion, failures: failures.length, profile, hexagram };
  if (!situation) {
    // The hexagram strategy has nothing to go by, but a user's own or a model can answer the failures.
    if (!isSetByOperator(profile) || !trigger.isNews) return;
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
  if (!opens && !isForScore && !trigger.isNews) return;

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
function isNews(last: Event | null, profile: Profile, hexagram: Hexagram, now: number): boolean {
  // A busy agent reaches any count of failures while it is healthy. Only an operator's own threshold counts then.
  if (hexagram.binary === HEALTHY && !isSetByOperator(profile)) return false;
  if (!last || now - Date.parse(last.at) >= profile.cooldownHours * HOUR) return true;
  return weakLines(hexagram.lines).length > weakLines((last.data.hexagram as Hexagram).lines).length;
}
