import { z } from "zod";
import { importFile } from "@/lib/intake/files/import-file";
import { importOptions } from "@/lib/intake/files/import-options";
import { importResultSchema } from "@/lib/intake/files/import-result";
import { route } from "@/lib/http/route";

export const POST = route({
  summary:
    "Import a file of past runs or of scores: JSON, JSONL, CSV, OTLP JSON or another tool's export, gzipped or not",
  access: "send",
  scopedBy: "handler",
  query: importOptions,
  isUpload: true,
  rawBody: { "application/octet-stream": z.string().meta({ format: "binary" }) },
  answer: importResultSchema,
  handle: ({ request, context, query, caller }) =>
    importFile(context, request.body ?? new Blob([]).stream(), query, caller.role === "operator"),
});
