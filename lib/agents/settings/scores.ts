import { z } from "zod";
import { requiredText } from "@/lib/platform/core/text";

const MAX_COUNTED = 10;

export const scoreName = requiredText(100);

export const scoreSettings = z
  .record(
    scoreName,
    z.strictObject({
      better: z.enum(["higher", "lower"]).describe("Which way is good"),
      margin: z
        .number()
        .positive()
        .optional()
        .describe("The change for the worse to tolerate in a rollout, in the score's own units"),
      audited: z
        .boolean()
        .optional()
        .describe("Correct this judge's pass rate in a rollout by people's reviews, and wait for those"),
    }),
  )
  .refine((named) => Object.keys(named).length <= MAX_COUNTED, `at most ${MAX_COUNTED} scores can count`)
  .describe(
    `The scores that count in rollouts and incidents, at most ${MAX_COUNTED}. Any other is only shown`,
  );

export type ScoreSettings = z.output<typeof scoreSettings>;
