import { createHash } from "node:crypto";
import { z } from "zod";
import type { Reader } from "@/db";
import { getAgent, type Agent } from "@/lib/agents/get-agent";
import { problemKey } from "@/lib/diagnose/diagnosis/problem-records";
import { problemRuns } from "@/lib/diagnose/diagnosis/problem-runs";
import { getProblem } from "@/lib/diagnose/diagnosis/ranked-problems";
import type { Problem } from "@/lib/diagnose/diagnosis/recurring-problems";
import { erasedAmong, nameOfRun } from "@/lib/observe/traces/tombstones";
import { transact, type Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { stringifyJson } from "@/lib/platform/core/json";
import type { Case } from "./case";
import { writeSuite } from "./edit-suite";
import { caseOfRun, type RunCase } from "./problem-cases";
import { answerHash, checkOf } from "./replay-check";
import { casesOf } from "./suites";

/** Of failing runs, and of passing ones. */
const CASES_PER_SIDE = 20;
const READ_PER_SIDE = 200;
const MAX_CASES = 200;

export const problemCasesInput = z.object({ problemKey: problemKey.min(1) });

export const problemSuiteSchema = z.object({
  suite: z.string(),
  added: z.int(),
  failing: z.int().describe("The suite's cases from runs that had the problem"),
  passing: z.int().describe("Its cases from runs that passed"),
});

/** A key may quote a run, and a suite's name goes into events, so the name holds only a hash of it. */
export function problemSuite(agentId: string, key: string): string {
  const hash = createHash("sha256").update(`${agentId}\0${key}`).digest("hex").slice(0, 8);
  return `${[...agentId].slice(0, 100).join("")}-problem-${hash}`;
}

const isPassing = (testCase: Case): boolean => checkOf(testCase)?.kind === "reference";
const identityOf = (testCase: Case): string => stringifyJson([isPassing(testCase), testCase.input]);

export function countSides(all: Case[]): { failing: number; passing: number } {
  const passing = all.filter(isPassing).length;
  return { failing: all.length - passing, passing };
}

/** The first runs with distinct inputs. */
async function pick(
  db: Reader,
  agent: Agent,
  traceIds: string[],
  problem: Problem | null,
  accepts: (made: RunCase) => boolean = () => true,
): Promise<RunCase[]> {
  const picked = new Map<string, RunCase>();
  for (const id of traceIds.slice(0, READ_PER_SIDE)) {
    const made = await caseOfRun(db, agent, id, problem);
    if (made && accepts(made) && !picked.has(identityOf(made.content)))
      picked.set(identityOf(made.content), made);
    if (picked.size === CASES_PER_SIDE) break;
  }
  return [...picked.values()];
}

/** Makes a suite of a problem's runs, and of passing runs, by which the gate sees what a fix breaks. */
export async function addProblemCases(
  context: Context,
  agentId: string,
  key: string,
): Promise<z.infer<typeof problemSuiteSchema>> {
  const [db, { now }] = [context.db.read, context];
  const agent = await getAgent(db, agentId);
  const problem = await getProblem(db, agent, key, now);
  const runs = await problemRuns(db, agent, problem, now);
  const failing = await pick(db, agent, runs.failing, problem);

  // Where runs go wrong without an error, one that nobody has looked at may be just as wrong.
  const silent = failing.filter(({ check }) => check.kind === "better_answer" || check.kind === "judge");
  const wrongAnswers = new Set(silent.map(({ answer }) => answerHash(answer)));
  const isSound = (answer: string) => !wrongAnswers.has(answerHash(answer));
  const verified = runs.passing.filter((run) => run.isVerified);
  const others =
    silent.length > 0 && verified.length > 0 ? [] : runs.passing.filter((run) => !run.isVerified);
  const passingIds = [...verified, ...others].map(({ id }) => id);
  const passing = await pick(db, agent, passingIds, null, ({ answer }) => isSound(answer));

  const suite = problemSuite(agentId, key);
  return transact(context, async (write) => {
    const old = (await casesOf(write.tx, suite)) ?? [];
    const all = old.filter(
      (each) => !isPassing(each) || (!runs.faulted.has(each.id) && isSound(each.reference ?? "")),
    );
    const kept = all.length;
    const made = [...failing, ...passing].map(({ content }) => content);
    const erased = await erasedAmong(
      write.tx,
      made.map(({ id }) => nameOfRun(id)),
    );
    for (const content of made.filter(({ id }) => !erased.has(nameOfRun(id)))) {
      const isKnown = all.some((each) => each.id === content.id || identityOf(each) === identityOf(content));
      const isFull = isPassing(content) ? countSides(all).passing >= CASES_PER_SIDE : all.length >= MAX_CASES;
      if (!isKnown && !isFull) all.push(content);
    }
    if (all.length === 0)
      throw new Refusal("conflict", "No run of this problem, and no passing run, has an input to replay.");
    if (all.length > kept || kept < old.length) await writeSuite(write, suite, all, { agentId });
    return { suite, added: all.length - kept, ...countSides(all) };
  });
}
