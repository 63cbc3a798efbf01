import { runArms, type RunSuite } from "@/cli/eval/gate/run-arms";
import { confirmEdit, type Confirmation } from "@/cli/optimize/confirm-edit";
import type { Case } from "@/lib/evaluate/case";
import { judgeGate } from "@/lib/evaluate/gate";
import { DEFAULT_BUDGET } from "@/lib/evaluate/gate-budget";
import type { Arms } from "@/lib/evaluate/gate-trials";
import type { GateVerdict } from "@/lib/evaluate/gate-verdict";
import { resultSchema } from "@/lib/evaluate/result";

/** Each case's chance to pass, and the chance that a call meets a temporary error. */
export interface SimulatedAgent {
  rates: number[];
  errorRate: number;
}

export type Agents = Record<keyof Arms, SimulatedAgent>;

const RULE = { ...DEFAULT_BUDGET, latencyMargin: Infinity };
const BLANK = resultSchema.parse({ id: "blank" });

/** The CLI's own loop and retries. `calls` is for a case and arm, with retries. */
async function simulate<Look extends { next: string[] }>(
  agents: Agents,
  random: () => number,
  look: (ids: string[], arms: Arms) => Look,
): Promise<Look & { calls: number }> {
  const ids = agents.base.rates.map((_, at) => String(at));
  const cases: Case[] = ids.map((id) => ({ id, input: "" }));
  let calls = 0;
  const run: RunSuite = async (arm, some) => {
    const { rates, errorRate } = agents[arm];
    calls += some.length;
    return some.map(({ id }) =>
      random() < errorRate
        ? { ...BLANK, id, error: "HTTP 529" }
        : { ...BLANK, id, score: { pass: random() < rates[Number(id)]! } },
    );
  };
  const arms = await runArms(
    run,
    cases,
    (soFar) => look(ids, soFar).next,
    async () => {},
  );
  return { ...look(ids, arms), calls: calls / (2 * ids.length) };
}

export function simulateGate(
  agents: Agents,
  random: () => number,
): Promise<{ verdict: GateVerdict; calls: number }> {
  return simulate(agents, random, (ids, arms) => judgeGate(ids, arms, RULE));
}

export function simulateEdit(
  agents: Agents,
  random: () => number,
): Promise<Confirmation & { calls: number }> {
  return simulate(agents, random, (ids, arms) =>
    confirmEdit(ids, [{ judge: "simulated", isTarget: true, arms }], RULE),
  );
}
