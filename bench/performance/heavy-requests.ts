import { MAX_BATCH_BYTES } from "@/lib/http/body";
import { MAX_REQUEST_SPANS } from "@/lib/intake/otlp/read-request";
import { MAX_BATCH_TRACES } from "@/lib/intake/read-batch";
import { MAX_RESULTS } from "@/lib/evaluate/result";
import { MAX_STEPS } from "@/lib/observe/traces/trace-input";
import type { Page } from "@/lib/platform/core/paging";
import type { RatchetServer } from "./ratchet-server";
import { liveRun, type SentRun } from "./simulated-runs";
import { RUNS_PER_REQUEST, simulatedRequests, SPANS_PER_RUN } from "./simulated-spans";

export interface HeavyRequest {
  name: string;
  path: string;
  method?: string;
  body?: Buffer<ArrayBuffer>;
  type?: string;
}

/** Some requests of one kind, in order. Each is made only when the one before has been answered. */
type Requests = (server: RatchetServer) => AsyncGenerator<HeavyRequest>;

const KEYS = 40_000;
const NEW_AGENTS = 1900;
/** Leaves room for what surrounds the text. */
const LARGEST_TEXT = 0.9 * MAX_BATCH_BYTES;

const times = <T>(length: number, make: (index: number) => T): T[] =>
  Array.from({ length }, (_, index) => make(index));
const prose = (length: number): string => "".padEnd(length, "The parcel left the depot in Malmö. ");
const send = (name: string, method: string, route: string, body: unknown): HeavyRequest => ({
  name,
  method,
  path: `/api/v1${route}`,
  body: Buffer.from(JSON.stringify(body)),
});
const newest = async ({ api }: RatchetServer, list: string): Promise<string> =>
  (await api<Page<{ id: string }>>("GET", `/${list}?limit=1`)).items[0]!.id;

const configs: Requests = async function* (server) {
  const config = (value: number) => Object.fromEntries(times(KEYS, (key) => [`setting_${key}`, value]));
  const patch = (set: object) => ({ agentId: "wide", title: "Change all", rationale: "Simulated.", set });
  yield send("a config of 40,000 keys", "PUT", "/agents/wide/config", { config: config(0) });
  await server.api(
    "POST",
    "/patches",
    patch(Object.fromEntries(times(KEYS / 4, (key) => [`new_${key}`, 1]))),
  );
  yield send("a patch of 40,000 keys", "POST", "/patches", patch(config(1)));
  const id = await newest(server, "patches");
  yield { name: "that patch's page", path: `/patches/${id}` };
  const keep = times(KEYS / 2, (key) => `set.setting_${key}`);
  yield send("dropping half of that patch", "POST", `/patches/${id}/narrow`, { keep });
  yield send("approving that patch", "POST", `/patches/${id}/approve`, {});
  yield { name: "the patch list", path: "/patches" };
  yield { name: "the event list", path: "/events" };
  yield { name: "that config's versions", path: "/agents/wide/versions" };
  yield { name: "that config's changelog", path: "/api/v1/agents/wide/changelog" };
  yield { name: "that config's editor", path: "/patches/new?agentId=wide" };
};

const tools: Requests = async function* (server) {
  const field = (index: number) => [`field_${index}`, { type: "string", maxLength: 100 + index }];
  yield send("registering 500 tools", "PUT", "/agents/handy/tools", {
    tools: times(500, (tool) => ({
      name: `tool_${tool}`,
      inputSchema: { type: "object", properties: Object.fromEntries(times(40, (at) => field(tool + at))) },
    })),
  });
  const failingRun = (run: number): SentRun => ({
    ...liveRun(false, "handy", 1),
    steps: times(400, (call) => ({
      kind: "tool",
      name: `tool_${run * 400 + call}`,
      durationMs: 1,
      input: { field_0: call },
      error: "ConnectionError: refused",
    })),
  });
  yield send("100 runs with 400 failing tools each", "POST", "/traces", times(100, failingRun));
  for (const tab of ["", "/tools", "/latency"])
    yield { name: `the ${tab.slice(1) || "overview"} page of those runs`, path: `/agents/handy${tab}` };
  await server.api("PUT", "/agents/handy/config", { config: { retries: 0 } });
  const patch = { agentId: "handy", title: "Retry", rationale: "Simulated.", set: { retries: 1 } };
  yield send("a patch that cites those runs", "POST", "/patches", patch);
};

const longRun: Requests = async function* () {
  const run: SentRun = {
    ...liveRun(false, "tireless"),
    sessionId: "long",
    steps: times(MAX_STEPS, (page) => ({
      kind: "tool",
      name: "read",
      durationMs: 1,
      input: { page },
      output: times(30, (line) => ({ line, text: prose(LARGEST_TEXT / MAX_STEPS / 30 - 25) })),
    })),
  };
  yield send("a run of 5,000 steps and 30 MB", "POST", "/traces", run);
  yield { name: "that run's page", path: `/traces/${run.id}` };
  yield { name: "that run as JSON", path: `/api/v1/traces/${run.id}` };
  yield { name: "that run's session", path: "/sessions/long" };
  yield { name: "the price page, which reads that run", path: "/settings/prices" };
};

const batches: Requests = async function* () {
  const notes = prose(LARGEST_TEXT / MAX_BATCH_TRACES - 1000);
  const runs = () => times(MAX_BATCH_TRACES, () => ({ ...liveRun(true, "busy"), context: { notes } }));
  const sent = runs();
  yield send("10,000 runs of 30 MB in all", "POST", "/traces", sent);
  const scores = sent.map(({ id }, index) => ({ traceId: id, name: "helpful", value: index % 2 }));
  yield send("10,000 scores", "POST", "/scores", scores);
  yield send("importing a JSON file of 30 MB", "POST", "/import", runs());
  yield { name: "a list of 1,000 runs", path: "/api/v1/traces?agentId=busy&limit=1000" };
  yield { name: "a search that finds nothing", path: "/traces?q=unheard-of" };
  yield { name: "exporting all runs as JSONL", path: "/api/v1/export" };
  yield { name: "exporting all runs as CSV", path: "/api/v1/export?format=csv" };
};

const spans: Requests = async function* () {
  // Protobuf messages that follow each other read as one.
  const parts = await simulatedRequests(Math.floor(MAX_REQUEST_SPANS / (RUNS_PER_REQUEST * SPANS_PER_RUN)));
  const [body, type] = [Buffer.concat(parts), "application/x-protobuf"];
  yield { name: "50,000 spans", method: "POST", path: "/v1/traces", body, type };
  const logRecords = times(MAX_REQUEST_SPANS, (index) => ({
    eventName: "gen_ai.user.message",
    traceId: (index + 1).toString(16).padStart(32, "0"),
    spanId: "1".padStart(16, "0"),
    body: { kvlistValue: { values: [{ key: "content", value: { stringValue: prose(300) } }] } },
  }));
  const logs = Buffer.from(JSON.stringify({ resourceLogs: [{ scopeLogs: [{ logRecords }] }] }));
  yield { name: "50,000 log events", method: "POST", path: "/v1/logs", body: logs };
};

const evals: Requests = async function* (server) {
  const cases = times(MAX_RESULTS / 2, (id) => ({ id, input: prose(LARGEST_TEXT / (MAX_RESULTS / 2)) }));
  yield send("a suite of 10,000 cases", "PUT", "/suites/large", { cases });
  const results = times(MAX_RESULTS, (index) => ({
    id: index >> 1,
    output: prose(LARGEST_TEXT / MAX_RESULTS - 50),
    score: { pass: index % 3 > 0 },
  }));
  yield send("an eval of 20,000 results", "POST", "/evals", { suite: "large", results });
  yield { name: "that eval's page", path: `/evals/${await newest(server, "evals")}` };
  yield { name: "that suite's page", path: "/suites/large" };
  yield { name: "that suite as JSON", path: "/api/v1/suites/large" };
};

const fleet: Requests = async function* () {
  const runs = times(MAX_BATCH_TRACES, (index) => liveRun(true, `new-${index % NEW_AGENTS}`));
  yield send("10,000 runs for 1,900 new agents", "POST", "/traces", runs);
  yield { name: "the fleet page", path: "/" };
  yield { name: "a list of 1,000 agents", path: "/api/v1/agents?limit=1000" };
};

const erasure: Requests = async function* () {
  yield { name: "erasing an agent of 20,000 runs", method: "DELETE", path: "/api/v1/agents/busy" };
};

export const HEAVY_REQUESTS: Requests[] = [configs, tools, longRun, batches, spans, evals, fleet, erasure];
