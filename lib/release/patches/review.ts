import { z } from "zod";
import { isoTime } from "@/lib/platform/core/time";

const prose = z.string().min(1).max(4000);
const points = z.array(z.string().max(500)).max(10);

export const argumentSchema = z.object({ argument: prose });

export const mediationSchema = z.object({
  verdict: z.enum(["reject", "defer", "proceed_narrowly", "proceed_broadly"]),
  reasoning: prose,
  alsoTouches: points.describe("What else the change affects"),
  shouldStay: points.describe("What must be left as it is"),
});

/** A model's advice. Nothing acts on it. */
export const reviewSchema = mediationSchema
  .extend({ advocate: z.string(), sceptic: z.string(), model: z.string(), at: isoTime })
  .meta({ id: "Review" });

export type Review = z.infer<typeof reviewSchema>;
