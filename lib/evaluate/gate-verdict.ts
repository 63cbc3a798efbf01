import { z } from "zod";
import { isoTime } from "@/lib/platform/core/time";

const byArm = z.object({ base: z.int(), candidate: z.int() });

const verdictSchema = z.object({
  passed: z.boolean(),
  reasons: z.array(z.string()).describe("Why it did not pass"),
  summary: z.string(),
  fixed: z.array(z.string()),
  broken: z.array(z.string()),
  flaky: z.array(z.string()),
});

/** A gate stored in format 1 has none of these. */
const evidenceSchema = z.object({
  inconclusive: z.boolean().describe("The budget ran out first, which is no pass"),
  difference: z.number().nullable().describe("The patch's pass rate less the base's"),
  interval: z.array(z.number()).length(2).nullable().describe("The 95% interval of the difference"),
  margin: z.number().describe("The fall that a pass rules out"),
  trials: byArm,
  errors: byArm.describe("The trials that met an error, whether or not a retry cured it"),
});

export const gateSchema = verdictSchema
  .extend({
    ...evidenceSchema.partial().shape,
    suite: z.string(),
    at: isoTime,
    actor: z.string(),
    baseEvalId: z.string(),
    candidateEvalId: z.string(),
  })
  .meta({ id: "Gate" });

export type GateVerdict = z.infer<typeof verdictSchema> & z.infer<typeof evidenceSchema>;
export type Gate = z.infer<typeof gateSchema>;

export function gateOutcome({ passed, inconclusive }: Gate): "Passed" | "Failed" | "Inconclusive" {
  return passed ? "Passed" : inconclusive ? "Inconclusive" : "Failed";
}

export function formatPoints(share: number): string {
  const points = Number((share * 100).toFixed(1));
  return `${points > 0 ? "+" : points < 0 ? "−" : ""}${Math.abs(points)}`;
}

export function describeChange(difference: number, interval: number[]): string {
  return `${formatPoints(difference)} points (95% interval ${interval.map(formatPoints).join(" to ")})`;
}
