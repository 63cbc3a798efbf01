import { z } from "zod";
import { resultSchema } from "@/lib/evaluate/result";

/** What `run` writes and `extract` reads. */
export const rawRunSchema = resultSchema
  .pick({ id: true, input: true, hint: true, metadata: true, timing: true, exitInfo: true, error: true })
  .extend({
    rawLines: z.array(z.string()),
    lineTimes: z.array(z.number()).default([]).describe("When each line came, in ms since the case started"),
    turnStarts: z.array(z.int().min(0)).min(1).default([0]).describe("The index of each turn's first line"),
  });

export type RawRun = z.output<typeof rawRunSchema>;
