import { z } from "zod";
import { route } from "@/lib/http/route";
import { setIntegration } from "@/lib/release/integrations";
import { modelSettings } from "@/lib/platform/models/settings";

export const PUT = route({
  summary: "Set up the model provider",
  access: "operate",
  body: modelSettings,
  answer: z.object({}),
  handle: ({ context, body }) => setIntegration(context, "model", body),
});

export const DELETE = route({
  summary: "Remove the model provider",
  access: "operate",
  answer: z.object({}),
  handle: ({ context }) => setIntegration(context, "model", null),
});
