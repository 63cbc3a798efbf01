import { settingsSchema } from "@/lib/agents/settings/settings";
import { updateSettings } from "@/lib/agents/settings/update-settings";
import { jsonObject } from "@/lib/agents/configs/config";
import { route } from "@/lib/http/route";

export const PATCH = route({
  summary: "Change an agent's settings",
  access: "operate",
  scopedBy: "agent",
  body: jsonObject.describe("A merge patch of Settings, in which null restores a default"),
  answer: settingsSchema,
  handle: ({ context, id, body }) => updateSettings(context, id, body),
});
