import { AdapterSource } from "./adapter-source.js";
import { ConfigCache, type CachePlace } from "./config-cache.js";
import { ConfigPoller } from "./config-poller.js";
import type { ConfigSource, Lease, Report } from "./config-source.js";
import { agentPath, type Connection } from "./connection.js";
import { createAgent, evalHost } from "./create-agent.js";
import { configJson } from "./deployment.js";
import { memorySource } from "./memory-source.js";
import { isInsideRunOf } from "./recording.js";
import { registerTools } from "./register-tools.js";
import { Reporter } from "./reporter.js";
import { RunStarts } from "./run-starts.js";
import { pollTriggers } from "./strategy-poller.js";
import type { StreamWatch } from "./stream-watch.js";
import { waitAtMost } from "./timing.js";
import type { Agent, AgentOptions, RatchetOptions, Trace } from "./types.js";
import type { Warnings } from "./warnings.js";

const READY_WAIT_MS = 5000;
const SWITCH_WAIT_MS = 3000;

export interface AgentServices {
  connection: Connection;
  warnings: Warnings;
  cachePlace: CachePlace | undefined;
  startupWaitMs: number;
  pollIntervalMs: number;
  redact: RatchetOptions["redact"];
  streams: Set<StreamWatch>;
  record(trace: Trace, told: boolean): void;
}

export interface StartedAgent<Config> {
  agent: Agent<Config>;
  reporter: Reporter;
  toolReporter: Reporter | undefined;
  starts: RunStarts;
  source: ConfigSource;
  poller: ConfigPoller;
}

export function startAgent<Config>(
  agentId: string,
  { config, adapter, strategy, tools, switchWaitMs = SWITCH_WAIT_MS }: AgentOptions<Config>,
  { connection, warnings, cachePlace, startupWaitMs, pollIntervalMs, redact, streams, record }: AgentServices,
): StartedAgent<Config> {
  const localJson = config === undefined ? undefined : configJson(config);
  const reporter = new Reporter(connection, warnings);
  const toolReporter = tools && registerTools(agentId, tools, connection, warnings);
  // A cached deployment may be long out of date, and must confirm nothing.
  const report = (state: Report): void => {
    if (!poller.live) return;
    reporter.send({ method: "POST", path: agentPath(agentId, "reports"), body: JSON.stringify(state) });
  };
  const source = adapter
    ? new AdapterSource({ agentId, adapter, localJson, switchWaitMs, warnings, report })
    : memorySource(localJson, report);
  const cache = cachePlace && new ConfigCache(cachePlace, agentId, warnings);
  const poller = new ConfigPoller({
    agentId,
    localJson,
    source,
    cache,
    connection,
    warnings,
    pollIntervalMs,
  });
  const starts = new RunStarts({
    agentId,
    connection,
    warnings,
    redact,
    hasCandidate: () => poller.hasCandidate,
  });
  if (strategy) void pollTriggers({ agentId, strategy, connection, warnings, pollIntervalMs });

  let started = false;
  let startup: Promise<void> | undefined;
  const loaded = poller.firstAttempt.then(() => source.settled());

  async function awaitConfig(waitMs: number): Promise<void> {
    await waitAtMost(waitMs, loaded);
    poller.fallBackToCache();
    started = true;
  }

  function acquire(sessionId: string | undefined): Lease | Promise<Lease> {
    if (started) return source.acquire(sessionId, adapter !== undefined && isInsideRunOf(agentId));
    startup ??= awaitConfig(startupWaitMs);
    return startup.then(() => acquire(sessionId));
  }

  const agent = createAgent<Config>({
    host: { agentId, warnings, starts, streams, acquire, record },
    hasAdapter: adapter !== undefined,
    ready: () => awaitConfig(READY_WAIT_MS),
  });
  return { agent, reporter, toolReporter, starts, source, poller };
}

/** An agent that follows no server. */
export function evalAgent<Config>(
  agentId: string,
  { adapter }: AgentOptions<Config>,
  json: string,
  warnings: Warnings,
): Agent<Config> {
  const hasAdapter = adapter !== undefined;
  const host = evalHost({ agentId, warnings }, json, hasAdapter);
  return createAgent({ host, hasAdapter, ready: async () => {} });
}
