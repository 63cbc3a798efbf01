import { budgetSettings, limitsOf, type Limits } from "@/lib/agents/settings/budget";
import { checkBudget } from "@/lib/diagnose/latency/budget";
import { UsageError } from "../run/usage-error";
import { verdict, type Grader } from "./grader";

const UNMEASURED = { p50: null, p90: null, p99: null, model: null, tool: null, overhead: null };

function limitsFor(budget: string): Limits {
  if (/^[1-9]\d*$/.test(budget)) return { session: Number(budget) };
  const settings = budgetSettings.safeParse({ preset: budget });
  if (settings.success && budget !== "none") return limitsOf(settings.data);
  throw new UsageError("Give a budget: latency:MS, latency:strict, latency:moderate or latency:lenient.");
}

export function latencyGrader(budget = ""): Grader {
  const limits = limitsFor(budget);
  return ({ input, timing: { total } }) => {
    if (total === undefined) throw new Error("The result has no timing.total.");
    const turn = Math.round(total / [input].flat().length);
    const { checks } = checkBudget(limits, { ...UNMEASURED, turn, session: total });
    const over = checks.find(({ status }) => status === "violated");
    const subject = over?.limit === "turn" ? "The mean turn" : "The case";
    return verdict(over && `${subject} took ${over.actualMs} ms, over the budget of ${over.limitMs} ms.`);
  };
}
