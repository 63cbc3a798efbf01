import { z } from "zod";
import { LIMIT_NAMES, type LimitName, type Limits } from "@/lib/agents/settings/budget";
import { severity, SEVERITY_WEIGHTS } from "@/lib/observe/traces/finding";

export const LIMITS = {
  p50: { label: "P50", severity: "medium" },
  p90: { label: "P90", severity: "high" },
  p99: { label: "P99", severity: "critical" },
  turn: { label: "One turn", severity: "high" },
  session: { label: "Whole session", severity: "high" },
  model: { label: "Model time", severity: "medium" },
  tool: { label: "Tool time", severity: "medium" },
  overhead: { label: "Overhead", severity: "low" },
} as const satisfies Record<LimitName, unknown>;

const WARN_FROM = 0.8;

export const budgetReportSchema = z.object({
  score: z.number().nullable().describe("Null with no limit that could be checked"),
  checks: z.array(
    z.object({
      limit: z.enum(LIMIT_NAMES),
      limitMs: z.number(),
      actualMs: z.number().nullable(),
      status: z.enum(["ok", "warning", "violated", "unknown"]),
      severity,
    }),
  ),
});

export type BudgetReport = z.infer<typeof budgetReportSchema>;

export function checkBudget(limits: Limits, actual: Record<LimitName, number | null>): BudgetReport {
  const checks = LIMIT_NAMES.flatMap((limit): BudgetReport["checks"] => {
    const [limitMs, actualMs] = [limits[limit], actual[limit]];
    if (limitMs === undefined) return [];
    const status =
      actualMs === null
        ? "unknown"
        : actualMs > limitMs
          ? "violated"
          : actualMs >= WARN_FROM * limitMs
            ? "warning"
            : "ok";
    return [{ limit, limitMs, actualMs, status, severity: LIMITS[limit].severity }];
  });
  const lost = checks.reduce(
    (sum, check) => sum + (check.status === "violated" ? SEVERITY_WEIGHTS[check.severity].budget : 0),
    0,
  );
  const isKnown = checks.some((check) => check.status !== "unknown");
  return { checks, score: isKnown ? Math.max(100 - lost, 0) / 100 : null };
}
