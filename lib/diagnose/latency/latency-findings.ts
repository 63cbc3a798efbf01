import { limitsOf, type BudgetSettings } from "@/lib/agents/settings/budget";
import type { Finding } from "@/lib/observe/traces/finding";
import { formatDuration } from "@/lib/platform/core/format";
import { SECOND } from "@/lib/platform/core/time";

export const LATENCY_FINDING_TYPES: Record<string, { title: string; advice: string }> = {
  slow_turn: {
    title: "Turn over its budget",
    advice: "Look at where these runs spend their time, under Latency.",
  },
  slow_session: { title: "Session over its budget", advice: "Help users finish in fewer or quicker turns." },
  latency_anomaly: {
    title: "Run far slower than usual",
    advice: "Look for a step that hangs or is retried in these runs.",
  },
};

export interface LatencyContext {
  /** The agent's usual latency, if it has enough runs for one. */
  meanMs: number | null;
  /** The time of the session's earlier runs. */
  sessionMs: number | null;
}

export function latencyFindings(
  durationMs: number,
  settings: BudgetSettings,
  { meanMs, sessionMs }: LatencyContext,
): Finding[] {
  const { turn = Infinity, session = Infinity } = limitsOf(settings);
  const finding = (
    type: string,
    severity: Finding["severity"],
    what: string,
    ms: number,
    against: string,
  ): Finding => ({
    type,
    severity,
    heuristic: false,
    message: `${what} took ${formatDuration(ms)}, against ${against}.`,
  });
  const findings: Finding[] = [];
  if (durationMs > turn) {
    findings.push(finding("slow_turn", "high", "The run", durationMs, `a budget of ${formatDuration(turn)}`));
  } else if (meanMs !== null && durationMs > Math.max(settings.anomalyFactor * meanMs, SECOND)) {
    findings.push(
      finding("latency_anomaly", "low", "The run", durationMs, `a mean of ${formatDuration(meanMs)}`),
    );
  }
  // Only the run that crosses the limit is flagged.
  if (sessionMs !== null && sessionMs <= session && sessionMs + durationMs > session) {
    findings.push(
      finding(
        "slow_session",
        "high",
        "With this run, the session",
        sessionMs + durationMs,
        `a budget of ${formatDuration(session)}`,
      ),
    );
  }
  return findings;
}
