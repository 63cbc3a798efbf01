import { z } from "zod";
import { severity, type Severity } from "@/lib/observe/traces/finding";

export const LIMITS = {
  p50: { label: "P50", severity: "medium" },
  p90: { label: "P90", severity: "high" },
  p99: { label: "P99", severity: "critical" },
  turn: { label: "One turn", severity: "high" },
  session: { label: "Whole session", severity: "high" },
  model: { label: "Model time", severity: "medium" },
  tool: { label: "Tool time", severity: "medium" },
  overhead: { label: "Overhead", severity: "low" },
} as const;

export type LimitName = keyof typeof LIMITS;
export const LIMIT_NAMES = Object.keys(LIMITS) as LimitName[];
export type Limits = Partial<Record<LimitName, number>>;

const PRESETS: Record<"none" | "strict" | "moderate" | "lenient", Limits> = {
  none: {},
  strict: {
    p50: 500,
    p90: 1000,
    p99: 2000,
    turn: 3000,
    session: 15_000,
    model: 400,
    tool: 100,
    overhead: 50,
  },
  moderate: {
    p50: 1000,
    p90: 2000,
    p99: 5000,
    turn: 8000,
    session: 30_000,
    model: 800,
    tool: 200,
    overhead: 100,
  },
  lenient: {
    p50: 2000,
    p90: 4000,
    p99: 10_000,
    turn: 15_000,
    session: 60_000,
    model: 1500,
    tool: 500,
    overhead: 200,
  },
};

export const budgetSettings = z.strictObject({
  preset: z.enum(["none", "strict", "moderate", "lenient"]).default("none"),
  limitsMs: z
    .partialRecord(z.enum(LIMIT_NAMES), z.number().positive())
    .prefault({})
    .describe("These replace the preset's"),
  anomalyFactor: z
    .number()
    .min(1.1)
    .max(1000)
    .default(2)
    .describe("A run this many times the mean, and over 1 s, is an anomaly"),
});

export type BudgetSettings = z.output<typeof budgetSettings>;

export function limitsOf({ preset, limitsMs }: BudgetSettings): Limits {
  return { ...PRESETS[preset], ...limitsMs };
}

const WARN_FROM = 0.8;
const PENALTIES: Record<Severity, number> = { critical: 0.4, high: 0.25, medium: 0.1, low: 0.05 };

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
    (sum, check) => sum + (check.status === "violated" ? PENALTIES[check.severity] : 0),
    0,
  );
  const isKnown = checks.some((check) => check.status !== "unknown");
  return { checks, score: isKnown ? Math.max(Math.round((1 - lost) * 100) / 100, 0) : null };
}
