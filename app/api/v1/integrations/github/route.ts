import { z } from "zod";
import { route } from "@/lib/http/route";
import { setIntegration } from "@/lib/release/integrations";
import { githubSettings } from "@/lib/release/github/repository";

export const PUT = route({
  summary: "Set up GitHub",
  access: "operate",
  body: githubSettings,
  answer: z.object({}),
  handle: ({ context, body }) => setIntegration(context, "github", body),
});

export const DELETE = route({
  summary: "Remove GitHub",
  access: "operate",
  answer: z.object({}),
  handle: ({ context }) => setIntegration(context, "github", null),
});
