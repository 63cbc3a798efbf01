import { eventFilter, eventTrail } from "@/lib/platform/events/list-events";
import { download, jsonLines } from "@/lib/http/download";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "Download events as JSONL, oldest first",
  access: "read",
  query: eventFilter,
  answer: "application/x-ndjson",
  handle: async ({ db, query }) =>
    download(jsonLines(eventTrail(db, query)), "ratchet-events.jsonl", "application/x-ndjson"),
});
