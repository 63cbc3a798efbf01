import { setTimeout as sleep } from "node:timers/promises";
import { readEnvironment } from "@/cli/environment";
import type { Database } from "@/db";
import { diagnoseNext } from "@/lib/diagnose/diagnosis/diagnose-next";
import { noticeSilence } from "@/lib/diagnose/incidents/notice-silence";
import { settleSpans } from "@/lib/intake/otlp/settle-spans";
import type { Context } from "@/lib/platform/core/context";
import { giveWay } from "@/lib/platform/core/give-way";
import { logFault } from "@/lib/platform/core/log";
import { publicUrl } from "@/lib/platform/core/public-url";
import { MINUTE, SECOND } from "@/lib/platform/core/time";
import { deliverDue } from "@/lib/platform/notify/deliver-due";
import { suggestRewrites } from "@/lib/propose/suggestions/request-suggestion";
import { measureEffects } from "@/lib/release/patches/measure-effects";
import { advanceDueReleases } from "@/lib/release/rollouts/advance-due-releases";
import { pruneOldest } from "./prune-oldest";
import { runNextJob } from "./run-jobs";

interface Chore {
  run(context: Context): Promise<void>;
  /** A chore that waits on other hosts starts again while it still runs, so that a slow one holds up no other. */
  overlaps?: boolean;
  startsAfterMs?: number;
  everyMs?: number;
}

/** It ends within its second, so that a backlog holds up no shutdown. */
async function diagnoseBacklog(context: Context): Promise<void> {
  while (Date.now() < context.now + 0.9 * SECOND && (await diagnoseNext(context))) await giveWay();
}

async function applyRetention(context: Context): Promise<void> {
  const { RATCHET_RETENTION_DAYS: days, RATCHET_ARCHIVE_DIR: archiveDir } = readEnvironment();
  // The pause after each step leaves most of the time, and the write lock, to ingest.
  while (days && Date.now() < context.now + 4 * SECOND && (await pruneOldest(context, days, archiveDir)))
    await sleep(20);
}

const CHORES: Chore[] = [
  { run: advanceDueReleases },
  { run: settleSpans },
  { run: diagnoseBacklog },
  { run: measureEffects },
  { run: applyRetention, everyMs: 5 * SECOND },
  { run: suggestRewrites, everyMs: 10 * SECOND },
  { run: runNextJob, overlaps: true },
  // An agent is not silent merely because Ratchet was down. Its SDK needs a moment to deliver.
  { run: noticeSilence, startsAfterMs: MINUTE },
  { run: ({ db }) => deliverDue(db, publicUrl(), Date.now), overlaps: true },
];

/** Does the work that time makes due, each second, until the returned function is called. */
export function startBackground(db: Database): () => Promise<void> {
  const startedAt = Date.now();
  const running = new Map<Promise<void>, Chore>();
  const lastRuns = new Map<Chore, number>();
  const timer = setInterval(() => {
    const now = Date.now();
    for (const chore of CHORES) {
      if (
        now < startedAt + (chore.startsAfterMs ?? 0) ||
        (!chore.overlaps && [...running.values()].includes(chore))
      )
        continue;
      if (now < (lastRuns.get(chore) ?? 0) + (chore.everyMs ?? 0)) continue;
      lastRuns.set(chore, now);
      const run: Promise<void> = chore
        .run({ db, actor: "server", now })
        .catch((error: Error) => logFault(error, "Background work failed"))
        .finally(() => running.delete(run));
      running.set(run, chore);
    }
  }, SECOND);

  return async () => {
    clearInterval(timer);
    await Promise.all(running.keys());
  };
}
