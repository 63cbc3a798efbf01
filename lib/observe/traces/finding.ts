import { z } from "zod";

/** The worst first. */
export const severity = z.enum(["critical", "high", "medium", "low"]);
export type Severity = z.infer<typeof severity>;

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
