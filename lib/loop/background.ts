import { setTimeout as sleep } from "node:timers/promises";
import type { Database } from "@/db";
import { refreshStandings } from "@/lib/diagnose/hexagram/standings";
import { noticeSilence } from "@/lib/diagnose/incidents/notice-silence";
import type { Context } from "@/lib/platform/core/context";
import { publicUrl } from "@/lib/platform/core/public-url";
import { MINUTE, SECOND } from "@/lib/platform/core/time";
import { schedule, type Task } from "@/lib/platform/jobs/scheduler";
import { MAX_TIMEOUT } from "@/lib/platform/models/settings";
import { deliverDue } from "@/lib/platform/notify/deliver-due";
import { suggestRewrites } from "@/lib/propose/suggestions/request-suggestion";
import { measureEffects } from "@/lib/release/patches/measure-effects";
import { advanceDueReleases } from "@/lib/release/rollouts/advance-due-releases";
import { diagnoseNext } from "./diagnose-next";
import { resumeErasures } from "./erasure/erase";
import { JUDGE_LEASE, judgeLiveRuns } from "./judges/judge-live-runs";
import { expireScores } from "./expire-scores";
import { noticeScores } from "./notice-degradation";
import { pruneHistory } from "./prune-history";
import { pruneOldest } from "./prune-oldest";
import { runNextJob } from "./run-jobs";

export interface BackgroundOptions {
  /** Without `days`, nothing is deleted. */
  retention: { days?: number; archiveDir?: string };
  /** Passed in, since intake is a later stage than the loop. */
  settleSpans: Task["run"];
}

/** It returns now and then, so that a long backlog is not taken for a task that is stuck. */
async function diagnoseBacklog(context: Context, stopping: AbortSignal): Promise<void> {
  const goesOn = () => !stopping.aborted && Date.now() < context.now + MINUTE;
  while (goesOn() && (await diagnoseNext({ ...context, now: Date.now() })));
}

async function applyRetention(
  context: Context,
  { days, archiveDir }: BackgroundOptions["retention"],
): Promise<void> {
  if (!days) return;
  let steps = 0;
  // The pause after each step leaves most of the time, and the write lock, to ingest.
  for (; Date.now() < context.now + 4 * SECOND && (await pruneOldest(context, days, archiveDir)); steps++)
    await sleep(20);
  if (steps > 0) await context.db.purge();
}

async function boundHistory(context: Context, { days }: BackgroundOptions["retention"]): Promise<void> {
  while (days && Date.now() < context.now + 4 * SECOND && (await pruneHistory(context, days)))
    await sleep(20);
}

const tasksFor = ({ retention, settleSpans }: BackgroundOptions, stopping: AbortSignal): Task[] => [
  { name: "rollouts", run: advanceDueReleases },
  { name: "spans", run: settleSpans },
  { name: "diagnosis", run: (context) => diagnoseBacklog(context, stopping) },
  { name: "judges", run: (context) => judgeLiveRuns(context), overlaps: true, stuckAfterMs: 3 * JUDGE_LEASE },
  { name: "score incidents", run: noticeScores },
  { name: "standings", run: refreshStandings, everyMs: 2 * SECOND },
  { name: "effects", run: measureEffects },
  { name: "retention", run: (context) => applyRetention(context, retention), everyMs: 5 * SECOND },
  { name: "history", run: (context) => boundHistory(context, retention), everyMs: MINUTE },
  { name: "erasures", run: resumeErasures },
  { name: "scores", run: expireScores, everyMs: 10 * SECOND },
  { name: "rewrites", run: suggestRewrites, everyMs: 10 * SECOND },
  { name: "jobs", run: runNextJob, overlaps: true, stuckAfterMs: 3 * MAX_TIMEOUT },
  // An agent is not silent merely because Ratchet was down. Its SDK needs a moment to deliver.
  { name: "silence", run: noticeSilence, startsAfterMs: MINUTE },
  { name: "notifications", run: ({ db }) => deliverDue(db, publicUrl(), Date.now), overlaps: true },
];

/** Does the work that time makes due, each second, until the returned function is called. */
export function startBackground(db: Database, options: BackgroundOptions): () => Promise<void> {
  const stopping = new AbortController();
  const schedules = tasksFor(options, stopping.signal).map((task) => schedule(db, task, Date.now()));
  const running = new Set<Promise<void>>();
  const timer = setInterval(() => {
    const now = Date.now();
    for (const { tick } of schedules) {
      const run: Promise<void> = tick(now).finally(() => running.delete(run));
      running.add(run);
    }
  }, SECOND);

  return async () => {
    clearInterval(timer);
    stopping.abort();
    await Promise.all(running);
  };
}
