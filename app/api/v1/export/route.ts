import { exportQuery, exportTraces } from "@/lib/intake/files/export-traces";
import { download } from "@/lib/http/download";
import { route } from "@/lib/http/route";
import { refuseUnnamedScore } from "@/lib/observe/traces/list-traces";

export const GET = route({
  summary: "Download traces, newest first, as JSONL with their steps or as CSV",
  access: "read",
  query: exportQuery,
  answer: "application/x-ndjson",
  otherType: "text/csv",
  handle: async ({ db, query }) => {
    // Once the download has begun, it is too late for an error.
    refuseUnnamedScore(query);
    const type = query.format === "csv" ? "text/csv; charset=utf-8" : "application/x-ndjson";
    return download(exportTraces(db, query), `ratchet-traces.${query.format}`, type);
  },
});
