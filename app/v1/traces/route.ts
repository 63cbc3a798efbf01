import { otlpRoute } from "@/lib/http/otlp";
import { ingestSpans } from "@/lib/intake/otlp/ingest-spans";

export const POST = otlpRoute(
  "trace",
  "Send spans over OTLP/HTTP",
  async (context, request) => (await ingestSpans(context, request)).rejected,
);
