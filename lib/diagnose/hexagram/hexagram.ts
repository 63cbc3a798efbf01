import { z } from "zod";

/** Bottom to top. */
export const DIMENSIONS = [
  "stability",
  "efficiency",
  "learning",
  "routing",
  "collaboration",
  "governance",
] as const;
export type Dimension = (typeof DIMENSIONS)[number];

export const HEALTHY = "111111";

const lineSchema = z.object({
  dimension: z.enum(DIMENSIONS),
  score: z.number().nullable(),
  state: z.enum(["yin", "yang"]).nullable(),
  moving: z.boolean(),
  evidence: z.string(),
});

export const hexagramSchema = z
  .object({
    binary: z.string().nullable().describe("Bottom line first; 1 is yang. Null with too little data"),
    number: z.int().nullable(),
    name: z.string().nullable(),
    meaning: z.string().nullable(),
    health: z.enum(["healthy", "weak", "degraded", "unknown"]),
    summary: z.string(),
    runs: z.int().describe("How many recent runs were read"),
    lines: z.array(lineSchema),
    leadsTo: z
      .object({ binary: z.string(), number: z.int(), name: z.string(), meaning: z.string() })
      .nullable()
      .describe("The state once the moving lines have turned"),
  })
  .meta({ id: "Hexagram" });

export type Line = z.infer<typeof lineSchema>;
export type Hexagram = z.infer<typeof hexagramSchema>;
export type Health = Hexagram["health"];
