import { z } from "zod";

export const FAILURE_LABELS = [
  "silent_failure",
  "false_success",
  "stale_artifact",
  "provider_drift",
  "missing_event_trail",
  "rollback_gap",
  "unsafe_escalation",
];

export const caseId = z.union([z.string().min(1).max(200), z.int().transform(String)]);
export const caseInput = z
  .union([z.string(), z.array(z.string()).min(1)])
  .describe("A prompt, or the user's turns in order");

export const caseSchema = z
  .object({
    id: caseId,
    input: caseInput,
    hint: z.string().nullish().describe("What the grader should look for"),
    reference: z.string().nullish().describe("An answer that should pass"),
    metadata: z.record(z.string(), z.unknown()).nullish(),
    timeout: z.number().positive().nullish().describe("In ms"),
    failureLabels: z
      .array(z.string().min(1).max(100))
      .max(20)
      .nullish()
      .describe(`${FAILURE_LABELS.join(", ")}, or your own`),
    requiredEvidence: z
      .array(z.string().min(1))
      .max(50)
      .nullish()
      .describe("Texts that the output or a tool call must hold for a pass"),
  })
  .meta({ id: "Case" });

export type Case = z.output<typeof caseSchema>;
