import { guardSettings } from "@/lib/agents/settings/guard";
import { guardFor } from "@/lib/release/guard/guards";
import { Ledger } from "@/lib/release/guard/ledger";

export const run = (fields = {}) => ({
  success: true,
  durationMs: 1000,
  costUsd: null,
  sessionId: null,
  task: null,
  isJudged: false,
  hasContent: false,
  ...fields,
});

/** A guard with no database. Runs go in one after the other, unless they have a `startedAt`. */
export function openGuard({
  share = 0.5,
  prove = false,
  earlier = [],
  settings = {},
  aim = null,
  scores = {},
  learnsMargin = false,
} = {}) {
  const plan = { share, prove, startedAt: 0, settings: guardSettings.parse(settings) };
  const [guard, ledger] = [guardFor(plan), new Ledger()];
  const before = earlier.map((each, index) => ({
    id: `earlier-${index}`,
    arm: "control",
    startedAt: -1000 - each.durationMs,
    endedAt: -1000,
    ...each,
  }));
  const state = guard.start(plan, { earlier: before, learnsMargin, aim, scores }, ledger);
  let count = 0;
  const trial = {
    ...{ state, now: 0, verdict: null },
    observe: (observation) =>
      (trial.verdict = guard.observe({ plan, state, ledger, now: trial.now }, observation)),
    show(arm, each) {
      const startedAt = each.startedAt ?? trial.now;
      // A trace takes a moment to arrive.
      trial.now = Math.max(trial.now, startedAt + Math.ceil(each.durationMs)) + 1;
      return trial.observe({
        type: "run",
        run: { id: `run-${count++}`, arm, startedAt, endedAt: trial.now - 1, ...each },
      });
    },
    play(sequence) {
      for (const [arm, each] of sequence) if (trial.show(arm, each)) break;
      return trial.result();
    },
    wait(ms) {
      trial.now += ms;
      return trial.observe({ type: "time" });
    },
    dueAt: () => guard.dueAt({ plan, state, ledger, now: trial.now }),
    result: () => ({ verdict: trial.verdict, state, ...guard.assess(plan, state) }),
  };
  return trial;
}
