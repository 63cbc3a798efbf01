import { setTimeout as sleep } from "node:timers/promises";
import { Ratchet, step } from "agent-ratchet-sdk";
import type { Reader } from "@/db";
import type { JsonObject } from "@/lib/platform/core/json";
import { HOUR, SECOND } from "@/lib/platform/core/time";
import { runningRollout } from "@/lib/release/patches/find-patches";
import { CAST, LIVE_LEADS } from "./cast";
import { pickTask, type CastMember, type SimulatedStep } from "./scene";

/** Traffic surges during a rollout, so that a visitor sees its verdict within seconds. */
const GAP_DURING_ROLLOUT = 30;

async function perform({ durationMs, output, error, usage, ...described }: SimulatedStep): Promise<unknown> {
  return step(described, async (call) => {
    await sleep(durationMs);
    if (error) throw new Error(error);
    call.usage = usage;
    return output;
  });
}

/** Runs the cast through the real SDK, over HTTP, until the returned function is called. */
export function runLive(db: Reader, url: string, key: string): () => Promise<void> {
  const ratchet = new Ratchet({ url, key, cacheDir: false });
  let stopped = false;

  async function keepRunning(member: CastMember): Promise<void> {
    const runOnce = ratchet.agent<JsonObject>(member.id, { config: member.config }).wrapSafe(
      async ({ config }, task: string) => {
        const steps = member.behave({ config, task, ageMs: 0, random: Math.random });
        for (const early of steps.slice(0, -1)) await perform(early).catch(() => {});
        return perform(steps.at(-1)!);
      },
      { task: (task) => task, context: { simulated: true } },
    );
    const usualGap = Object.values(LIVE_LEADS).includes(member) ? SECOND : HOUR / member.runsPerHour;
    for (let last = Date.now(); !stopped;) {
      const rollout = await runningRollout(db, member.id);
      const onTrial = rollout !== null && rollout.referral === null;
      if (onTrial || Date.now() - last >= usualGap) {
        last = Date.now();
        void runOnce(pickTask(member, Math.random));
      }
      await sleep(onTrial ? GAP_DURING_ROLLOUT : 250);
    }
  }

  const loops = CAST.map(keepRunning);
  return async () => {
    stopped = true;
    await Promise.all(loops);
    await ratchet.close();
  };
}
