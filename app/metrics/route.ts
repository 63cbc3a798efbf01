import { prometheusContentType } from "prom-client";
import { serverMetrics } from "@/lib/http/prometheus";
import { databaseMetrics } from "@/lib/http/prometheus-gauges";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "Scrape Ratchet's own metrics, for Prometheus",
  access: "read",
  answer: "text/plain",
  handle: async ({ db, caller: { scope } }) =>
    new Response(`${await databaseMetrics(db, scope)}\n${scope ? "" : await serverMetrics()}`, {
      headers: { "content-type": prometheusContentType, "cache-control": "no-store" },
    }),
});
