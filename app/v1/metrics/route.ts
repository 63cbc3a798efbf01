import { otlpRoute } from "@/lib/http/otlp";

// An exporter that is given one endpoint sends its metrics there too, and logs an error for each refusal.
export const POST = otlpRoute("metrics", "Send metrics over OTLP/HTTP, which are dropped", async () => []);
