import { z } from "zod";
import { feedback } from "@/db";
import { clientId, orNumber, requiredText } from "@/lib/platform/core/text";
import { isoTime, timeInput, toIso } from "@/lib/platform/core/time";

const outcome = z.enum(feedback.outcome.enumValues);
const notes = z
  .array(requiredText(2000))
  .max(50)
  .nullish()
  .transform((items) => items ?? []);

export const feedbackInput = z
  .object({
    id: orNumber(clientId).nullish().describe("Send one, so that a resend counts once"),
    aliases: z
      .array(clientId)
      .max(100)
      .nullish()
      .describe("Other ids under which this may be stored already. If it is, the answer has that id"),
    traceId: orNumber(clientId).nullish(),
    agentId: clientId
      .nullish()
      .describe("For feedback on no run in particular, or on one that has not arrived"),
    at: timeInput.nullish(),
    outcome,
    strengths: notes,
    corrections: notes,
    suggestions: notes,
  })
  .refine(({ traceId, agentId }) => traceId ?? agentId, {
    path: ["traceId"],
    error: "is required, unless there is an agentId",
  });

const texts = z.array(z.string());

export const feedbackSchema = z
  .object({
    id: z.string(),
    agentId: z.string(),
    traceId: z.string().nullable(),
    at: isoTime,
    actor: z.string(),
    fromPerson: z.boolean().describe("Sent with an operator's key rather than an agent's"),
    outcome,
    strengths: texts,
    corrections: texts,
    suggestions: texts,
  })
  .meta({ id: "Feedback" });

export type Feedback = z.infer<typeof feedbackSchema>;

export function presentFeedback({ notes, at, ...row }: typeof feedback.$inferSelect): Feedback {
  return { ...row, at: toIso(at), ...(notes as Pick<Feedback, "strengths" | "corrections" | "suggestions">) };
}
