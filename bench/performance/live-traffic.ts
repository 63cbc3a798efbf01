import assert from "node:assert/strict";
import type { IngestResult } from "@/lib/intake/read-batch";
import { SECOND } from "@/lib/platform/core/time";
import type { Patch } from "@/lib/release/patches/patch";
import type { RatchetServer } from "./ratchet-server";
import { sendAll } from "./send-all";
import { AGENTS, type SentRun } from "./simulated-runs";
import { timeMs } from "./timing";

/** The largest batch that the SDKs send. */
export const BATCH_RUNS = 1000;

export interface LiveTraffic {
  patchId: string;
  send(body: Buffer): Promise<void>;
  /** Sends the batches as fast as they are taken, and gives the runs a second. */
  rate(batches: SentRun[][]): Promise<number>;
  /** Throws unless the rollout still runs, and its guard has counted the runs that were sent. */
  verify(): Promise<void>;
}

export const toBody = (traces: SentRun[]): Buffer => Buffer.from(JSON.stringify({ traces }));

/** Starts a rollout to send runs into. In a dry run the guard judges after every run, and never ends it. */
export async function liveTraffic({ api }: RatchetServer): Promise<LiveTraffic> {
  const agentId = AGENTS[0]!;
  await api("PUT", `/agents/${agentId}/config`, { config: { prompt: "Be brief." } });
  await api("PATCH", `/agents/${agentId}/settings`, { guard: { dryRun: true } });
  const { id } = await api<Patch>("POST", "/patches", {
    agentId,
    title: "Say more",
    rationale: "Replies are curt.",
    set: { prompt: "Be thorough." },
  });
  await api("POST", `/patches/${id}/approve`, { share: 0.5 });

  let sent = 0;
  async function send(body: Buffer): Promise<void> {
    const { accepted, duplicates, rejected } = await api<IngestResult>("POST", "/traces", body);
    assert.deepEqual({ duplicates, rejected }, { duplicates: 0, rejected: [] });
    sent += accepted;
  }
  return {
    patchId: id,
    send,
    async rate(batches) {
      const bodies = batches.map(toBody);
      return (batches.flat().length * SECOND) / (await timeMs(() => sendAll(bodies, send)));
    },
    async verify() {
      const { status, rollout } = await api<Patch>("GET", `/patches/${id}`);
      assert.equal(status, "verifying");
      // Quick failures are held for a moment, and control runs that started before the rollout do not count.
      const counted = rollout!.candidateRuns + rollout!.controlRuns;
      assert(counted <= sent && counted > 0.99 * sent, `The guard counted ${counted} of ${sent} runs.`);
    },
  };
}
