import { z } from "zod";

/** The worst first. */
export const severity = z.enum(["critical", "high", "medium", "low"]);
export type Severity = z.infer<typeof severity>;

/**
 * What a severity costs, in hundredths so that sums stay exact. `finding` scores runs and ranks problems.
 * `budget` is milder, since one slow agent violates several limits at once.
 */
export const SEVERITY_WEIGHTS: Record<Severity, { finding: number; budget: number }> = {
  critical: { finding: 100, budget: 40 },
  high: { finding: 70, budget: 25 },
  medium: { finding: 40, budget: 10 },
  low: { finding: 10, budget: 5 },
};

export const findingSchema = z
  .object({
    type: z.string(),
    severity,
    message: z.string(),
    heuristic: z.boolean().describe("A guess from wording, which may be wrong"),
    step: z.int().optional().describe("Its place in the trace's steps"),
    tool: z.string().optional(),
    path: z.string().optional().describe("A JSON Pointer into the arguments"),
    expected: z.string().optional(),
    actual: z.string().optional(),
  })
  .meta({ id: "Finding" });

export type Finding = z.infer<typeof findingSchema>;
