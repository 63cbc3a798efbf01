import { otlpRoute } from "@/lib/http/otlp";
import { ingestLogs } from "@/lib/intake/otlp/ingest-logs";

export const POST = otlpRoute(
  "logs",
  "Send GenAI content and evaluation results as log events over OTLP/HTTP",
  ingestLogs,
);
