import { randomLcg } from "d3-random";
import type { Database } from "@/db";
import { registerConfig } from "@/lib/agents/configs/register-config";
import { getPointers, servedConfig } from "@/lib/agents/configs/served-config";
import { ensureAgent } from "@/lib/agents/ensure-agent";
import { updateSettings } from "@/lib/agents/settings/update-settings";
import { registerTools, toolsInput } from "@/lib/diagnose/diagnosis/tools";
import { addFeedback } from "@/lib/intake/add-feedback";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { diagnoseNext } from "@/lib/loop/diagnose-next";
import { feedbackInput } from "@/lib/observe/feedback/feedback";
import { setPrices } from "@/lib/observe/prices/set-prices";
import { transact, type Context } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { DAY, HOUR, MINUTE, toIso, type Range } from "@/lib/platform/core/time";
import { measureEffects } from "@/lib/release/patches/measure-effects";
import { proposePatch } from "@/lib/release/patches/propose-patch";
import { advanceDueReleases } from "@/lib/release/rollouts/advance-due-releases";
import { approvePatch } from "@/lib/release/rollouts/approve-patch";
import { CAST } from "./cast";
import { pickTask, type CastMember, type SimulatedStep } from "./scene";

const USUAL_DAYS = 6;
const REVIEW_EVERY = 8 * HOUR;

/** The simulated models are on no price list. */
const PRICES = [
  { model: "primary-large", inputUsdPerMillion: 5, outputUsdPerMillion: 15 },
  { model: "backup-large", inputUsdPerMillion: 5, outputUsdPerMillion: 15 },
  { model: "vision-medium", inputUsdPerMillion: 2, outputUsdPerMillion: 6 },
  { model: "primary-small", inputUsdPerMillion: 1, outputUsdPerMillion: 3 },
];

/** Plays the past through the real verbs, so its patches, verdicts and events are the product's own. */
export async function writeHistory(db: Database, end: number): Promise<void> {
  const random = randomLcg(0.64);
  const at = (now: number): Context => ({ db, actor: "simulation", now });
  const startOf = ({ historyDays = USUAL_DAYS }: CastMember) => end - historyDays * DAY;
  await setPrices(at(Math.min(...CAST.map(startOf))), PRICES);

  for (let from = Math.min(...CAST.map(startOf)), to; from < end; from = to) {
    // The distant past goes by in larger steps, which keeps the start quick.
    to = from + (end - from > USUAL_DAYS * DAY ? 6 * HOUR : end - from > DAY ? 2 * HOUR : 30 * MINUTE);
    for (const member of CAST.filter((each) => startOf(each) <= from)) {
      if (startOf(member) === from) await introduce(at(from), member);
      const patch = member.pastPatches?.find(({ ageMs }) => ageMs === end - from);
      if (patch)
        await approvePatch(
          at(from),
          (await proposePatch(at(from), "person", { ...patch, agentId: member.id })).id,
          0.5,
        );

      const runs = await runsBetween(db, member, { from, to }, end, random);
      await ingestTraces(at(to), runs);
      if (member.review && runs[0] && (end - from) % REVIEW_EVERY === 0) {
        await addFeedback(
          at(to),
          true,
          feedbackInput.parse({ traceId: runs[0].id, ...member.review(random) }),
        );
      }
    }
    while (await diagnoseNext(at(to)));
    await advanceDueReleases(at(to));
    await measureEffects(at(to));
  }
}

async function introduce(context: Context, { id, config, settings, tools }: CastMember): Promise<void> {
  await transact(context, (write) => ensureAgent(write, id, true));
  if (config) await registerConfig(context, id, config);
  if (tools) await registerTools(context, id, toolsInput.parse({ tools }).tools);
  if (settings) await updateSettings(context, id, settings);
}

async function runsBetween(
  db: Database,
  member: CastMember,
  { from, to }: Range,
  end: number,
  random: () => number,
): Promise<{ id: string }[]> {
  const served = member.config && (await servedConfig(db.read, await getPointers(db.read, member.id)));
  const gap = HOUR / member.runsPerHour;
  const runs = [];
  // Counting back from the end gives every agent a recent run.
  for (let ageMs = gap * (Math.ceil((end - to) / gap - 0.1) + 0.1); ageMs < end - from; ageMs += gap) {
    const version =
      served?.candidate && random() < served.candidate.share ? served.candidate : served?.stable;
    const task = pickTask(member, random);
    const steps = member.behave({ config: version?.config ?? {}, task, ageMs, random });
    runs.unshift({
      id: newId(),
      agentId: member.id,
      task,
      input: task,
      configVersion: version?.version,
      ...toTrace(steps, end - ageMs),
    });
  }
  return runs;
}

function toTrace(steps: SimulatedStep[], startedAt: number): object {
  let durationMs = 0;
  const timed = steps.map((step) => {
    const start = startedAt + durationMs;
    durationMs += step.durationMs;
    return { ...step, startedAt: toIso(start) };
  });
  const { error, output } = steps.at(-1)!;
  return {
    startedAt: toIso(startedAt),
    durationMs,
    success: !error,
    error,
    output,
    steps: timed,
    context: { simulated: true },
  };
}
