import { randomLcg } from "d3-random";
import type { Database } from "@/db";
import { ensureAgent } from "@/lib/agents/ensure-agent";
import { updateSettings } from "@/lib/agents/update-settings";
import { registerConfig } from "@/lib/configs/register-config";
import { getPointers, servedConfig } from "@/lib/configs/served-config";
import { transact, type Context } from "@/lib/core/context";
import { DAY, HOUR, MINUTE, toIso } from "@/lib/core/time";
import { ingestTraces } from "@/lib/ingest/ingest-traces";
import { approvePatch } from "@/lib/patches/approve-patch";
import { proposePatch } from "@/lib/patches/propose-patch";
import { CAST, pickTask, type CastMember, type SimulatedStep } from "./cast";

const HISTORY = 6 * DAY;
const SLICE = 30 * MINUTE;

/** Plays the past through the real verbs, so its patches, verdicts and events are the product's own. */
export async function writeHistory(db: Database, end: number): Promise<void> {
  const random = randomLcg(0.64);
  const at = (now: number): Context => ({ db, actor: "simulation", now });
  for (const member of CAST) await introduce(at(end - HISTORY), member);

  for (let from = end - HISTORY; from < end; from += SLICE) {
    for (const member of CAST) {
      const patch = member.pastPatches?.find(({ ageMs }) => ageMs === end - from);
      if (patch)
        await approvePatch(
          at(from),
          (await proposePatch(at(from), "person", { ...patch, agentId: member.id })).id,
          0.5,
        );
      await ingestTraces(at(from + SLICE), await runsInSlice(db, member, from, end, random));
    }
  }
}

async function introduce(context: Context, { id, config, settings }: CastMember): Promise<void> {
  await transact(context, (write) => ensureAgent(write, id, true));
  if (config) await registerConfig(context, id, config);
  if (settings) await updateSettings(context, id, settings);
}

async function runsInSlice(
  db: Database,
  member: CastMember,
  from: number,
  end: number,
  random: () => number,
): Promise<object[]> {
  const served = member.config && (await servedConfig(db.read, await getPointers(db.read, member.id)));
  const gap = HOUR / member.runsPerHour;
  const runs = [];
  // Counting back from the end gives every agent a recent run.
  for (
    let ageMs = gap * (Math.ceil((end - from - SLICE) / gap - 0.1) + 0.1);
    ageMs < end - from;
    ageMs += gap
  ) {
    const version =
      served?.candidate && random() < served.candidate.share ? served.candidate : served?.stable;
    const task = pickTask(member, random);
    const steps = member.behave({ config: version?.config ?? {}, task, ageMs, random });
    runs.unshift({
      agentId: member.id,
      task,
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
