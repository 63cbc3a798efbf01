import { z } from "zod";

export const messageSchema = z.object({
  role: z.string(),
  content: z.string().nullish(),
  tool_calls: z
    .array(z.object({ id: z.string(), function: z.object({ name: z.string(), arguments: z.string() }) }))
    .nullish(),
  tool_call_id: z.string().optional(),
  error: z.string().nullish(),
});

export type Message = z.infer<typeof messageSchema>;
