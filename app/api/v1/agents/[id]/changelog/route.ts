import { getAgent } from "@/lib/agents/get-agent";
import { download } from "@/lib/http/download";
import { route } from "@/lib/http/route";
import { changelog } from "@/lib/release/patches/changelog";

export const GET = route({
  summary: "Download an agent's changelog",
  access: "read",
  scopedBy: "agent",
  answer: "text/markdown",
  handle: async ({ db, id }) =>
    download(changelog(db, (await getAgent(db, id)).id), "CHANGELOG.md", "text/markdown; charset=utf-8"),
});
