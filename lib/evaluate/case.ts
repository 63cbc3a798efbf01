import { z } from "zod";
import { orNumber } from "@/lib/platform/core/text";

export const FAILURE_LABELS = [
  "silent_failure",
  "false_success",
  "stale_artifact",
  "provider_drift",
  "missing_event_trail",
  "rollback_gap",
  "unsafe_escalation",
];

export const caseId = orNumber(z.string().min(1).max(200));
export const expectedText = z
  .preprocess((value) => (typeof value === "boolean" ? String(value) : value), orNumber(z.string()))
  .meta({ type: ["string", "number", "boolean"] });
const turn = orNumber(z.string());
export const caseInput = z
  .union([turn, z.array(turn).min(1)])
  .describe("A prompt, or the user's turns in order");

export const caseSchema = z
  .object({
    id: caseId,
    input: caseInput,
    hint: expectedText.nullish().describe("What the grader should look for"),
    reference: expectedText.nullish().describe("An answer that should pass"),
    metadata: z.record(z.string(), z.unknown()).nullish(),
    timeout: z.number().positive().nullish().describe("In ms"),
    failureLabels: z
      .array(z.string().min(1).max(100))
      .max(20)
      .nullish()
      .describe(`${FAILURE_LABELS.join(", ")}, or your own`),
    requiredEvidence: z
      .array(orNumber(z.string().min(1)))
      .max(50)
      .nullish()
      .describe("Texts that the output or a tool call must hold for a pass"),
  })
  .meta({ id: "Case" });

export type Case = z.output<typeof caseSchema>;
