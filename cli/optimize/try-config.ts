import { groupBy } from "@/lib/platform/core/collections";
import type { JsonObject } from "@/lib/platform/core/json";
import type { Case } from "@/lib/evaluate/case";
import { judgeGate, type Arms } from "@/lib/evaluate/gate";
import type { Result } from "@/lib/evaluate/result";
import { runArms, type RunSuite } from "../eval/gate/run-arms";
import { seenBy, type Judges } from "./judges";
import type { Subject } from "./subject";

/** How often a case that seems fixed is run again under each config. */
const CONFIRMATIONS = 3;
/** Speed counts only through a latency judge. */
const NO_LATENCY_LIMIT = Infinity;

export interface Check {
  judge: string;
  caseId: string;
}

export interface ConfigComparison {
  /** One pass over the cases under the candidate. */
  results: Result[];
  /** Why the candidate is worse, if it is. */
  faults: string[];
  fixed: Check[];
  broken: Check[];
  flaky: Check[];
}

/**
 * Each judge asks for its own reruns, but one run serves them all. Every reader that this makes gets the runs of a
 * case in the same order, and never one of them twice.
 */
function sharedRuns(subject: Subject, configs: Record<keyof Arms, JsonObject>): () => RunSuite {
  const done = new Map<string, Result[]>();
  return () => {
    const asked = new Map<string, number>();
    return async (arm, cases, trials) => {
      const keys = new Map(
        cases.map(({ id }) => {
          const call = `${arm} ${trials} ${id}`;
          asked.set(call, (asked.get(call) ?? 0) + 1);
          return [id, `${asked.get(call)} ${call}`];
        }),
      );
      const fresh = cases.filter(({ id }) => !done.has(keys.get(id)!));
      const results = fresh.length > 0 ? await subject.run(configs[arm], fresh, trials) : [];
      for (const [id, ofCase] of groupBy(results, (result) => result.id)) done.set(keys.get(id)!, ofCase);
      return cases.flatMap(({ id }) => done.get(keys.get(id)!)!);
    };
  };
}

async function confirmFixes(run: RunSuite, cases: Case[]): Promise<string[]> {
  const base = await run("base", cases, CONFIRMATIONS);
  const candidate = await run("candidate", cases, CONFIRMATIONS);
  const mostlyPasses = (results: Result[], id: string): boolean =>
    results.filter((result) => result.id === id && result.score?.pass).length > CONFIRMATIONS / 2;
  return cases.map(({ id }) => id).filter((id) => mostlyPasses(candidate, id) && !mostlyPasses(base, id));
}

/** Gates judge by judge: a case that already fails one judge can still be broken for another. */
export async function tryConfig(
  subject: Subject,
  judges: Judges,
  cases: Case[],
  base: { config: JsonObject; results: Result[] },
  candidate: JsonObject,
): Promise<ConfigComparison> {
  const newReader = sharedRuns(subject, { base: base.config, candidate });
  const results = await newReader()("candidate", cases, 1);
  const trial: ConfigComparison = { results, faults: [], fixed: [], broken: [], flaky: [] };
  const ids = cases.map(({ id }) => id);
  const seemFixed: { run: RunSuite; judge: string; fixed: string[] }[] = [];
  const checks = (judge: string, some: string[]): Check[] => some.map((caseId) => ({ judge, caseId }));

  for (const judge of judges.names) {
    const read = newReader();
    const run: RunSuite = async (...what) => seenBy(judge, await read(...what));
    const { first, reruns } = await runArms(run, cases, NO_LATENCY_LIMIT, seenBy(judge, base.results));
    const { reasons, fixed, broken, flaky } = judgeGate(ids, first, reruns, NO_LATENCY_LIMIT);
    trial.faults.push(...reasons.map((reason) => `${judge}: ${reason}`));
    trial.broken.push(...checks(judge, broken));
    trial.flaky.push(...checks(judge, flaky));
    seemFixed.push({ run, judge, fixed });
  }
  // Runs cost money, and a candidate that is worse is so whatever it fixes.
  for (const { run, judge, fixed } of trial.faults.length === 0 ? seemFixed : []) {
    const some = cases.filter(({ id }) => fixed.includes(id));
    trial.fixed.push(...checks(judge, await confirmFixes(run, some)));
  }
  return trial;
}
