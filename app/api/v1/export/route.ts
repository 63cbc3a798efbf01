import { exportQuery, scoredPages, scoreNames, wholeTraces } from "@/lib/intake/files/export-traces";
import { writeCsv } from "@/lib/intake/files/write-csv";
import { download, jsonLines } from "@/lib/http/download";
import { route } from "@/lib/http/route";
import { refuseUnnamedScore } from "@/lib/observe/traces/list-traces";

export const GET = route({
  summary: "Download traces, newest first, as JSONL with their steps or as CSV",
  access: "read",
  query: exportQuery,
  answer: "application/x-ndjson",
  otherType: "text/csv",
  handle: async ({ db, query: { format, ...filter } }) => {
    // Once the download has begun, it is too late for an error.
    refuseUnnamedScore(filter);
    return format === "csv"
      ? download(
          writeCsv(scoredPages(db, filter), await scoreNames(db, filter)),
          "ratchet-traces.csv",
          "text/csv; charset=utf-8",
        )
      : download(jsonLines(wholeTraces(db, filter)), "ratchet-traces.jsonl", "application/x-ndjson");
  },
});
