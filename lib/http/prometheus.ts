import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from "prom-client";
import { currentDatabase } from "@/db/current";
import { configWatch } from "@/lib/agents/configs/config-watch";

interface Instruments {
  registry: Registry;
  requests: Counter<"method" | "route" | "status">;
  durations: Histogram<"method" | "route">;
  watchesProcess: boolean;
}

function createInstruments(): Instruments {
  const registry = new Registry();
  new Gauge({
    name: "ratchet_config_polls_waiting",
    help: "Polls that this server holds until a config changes",
    registers: [registry],
    collect() {
      this.set(configWatch(currentDatabase()).waiting);
    },
  });
  return {
    registry,
    requests: new Counter({
      name: "ratchet_http_requests_total",
      help: "API requests answered",
      labelNames: ["method", "route", "status"],
      registers: [registry],
    }),
    durations: new Histogram({
      name: "ratchet_http_request_duration_seconds",
      help: "Time until an API request's answer began, without a wait that it asked for",
      labelNames: ["method", "route"],
      buckets: [0.001, 0.005, 0.025, 0.1, 0.25, 1, 5, 30],
      registers: [registry],
    }),
    watchesProcess: false,
  };
}

// Routes are bundled apart, and must still share one registry.
const shared = globalThis as { ratchetInstruments?: Instruments };
const instruments = (shared.ratchetInstruments ??= createInstruments());

export function countRequest(method: string, route: string, status: number, seconds: number): void {
  instruments.requests.inc({ method, route, status });
  instruments.durations.observe({ method, route }, seconds);
}

/** What this server knows of itself, in Prometheus's text format. */
export function serverMetrics(): Promise<string> {
  // Watching the event loop takes a timer every 10 ms, which a server that nobody scrapes is spared.
  if (!instruments.watchesProcess) collectDefaultMetrics({ register: instruments.registry });
  instruments.watchesProcess = true;
  return instruments.registry.metrics();
}
