import { otlpRoute } from "@/lib/http/otlp";
import { ingestLogs } from "@/lib/intake/otlp/evaluations";

export const POST = otlpRoute("logs", "Send evaluation results as log events over OTLP/HTTP", ingestLogs);
