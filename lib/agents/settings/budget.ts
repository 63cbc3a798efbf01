import { z } from "zod";

export const LIMIT_NAMES = ["p50", "p90", "p99", "turn", "session", "model", "tool", "overhead"] as const;
export type LimitName = (typeof LIMIT_NAMES)[number];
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
  preset: z
    .enum(["none", "strict", "moderate", "lenient"])
    .default("none")
    .describe("A set of latency limits"),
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
