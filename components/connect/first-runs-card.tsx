import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { agentPath, tracePath } from "@/lib/platform/core/paths";
import type { FirstRuns, RunPart } from "@/lib/views/first-runs";

/** Text between backticks is shown as code. */
const ADVICE: Record<RunPart, { effect: string; spans: string; other: string }> = {
  version: {
    effect: "The runs count for no rollout.",
    spans:
      "Wrap the agent with the SDK and give it a `config`, or set the span attribute `ratchet.config_version`.",
    other: "Give the SDK's agent a `config`, or send `configVersion` with each trace.",
  },
  content: {
    effect: "Replies cannot be checked or judged, or made into test cases.",
    spans:
      "Turn on content capture in the instrumentation: for Google ADK and OpenTelemetry's own, set `OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT=SPAN_ONLY`. If it logs content as events, export logs to `/v1/logs` too.",
    other: "Send `input` and `output` with each trace. The SDKs do, unless `redact` removes them.",
  },
  session: {
    effect: "If the agent holds conversations, a rollout can change its version in the middle of one.",
    spans: "Pass the session to the SDK's wrapper, or set the span attribute `session.id`.",
    other: "Pass `sessionId` (in Python, `session_id`) to the wrapper, or send it with each trace.",
  },
};

const withCode = (text: string): ReactNode[] =>
  text.split("`").map((piece, index) =>
    index % 2 ? (
      <code key={index} className="text-[13px]">
        {piece}
      </code>
    ) : (
      piece
    ),
  );

export function FirstRunsCard({ agents }: { agents: FirstRuns[] }): ReactNode {
  return (
    <Card title="3. Check what arrives" flush>
      {agents.length === 0 && (
        <p className="p-4 text-muted">No run from a new agent yet. It shows here when it arrives.</p>
      )}
      <ul className="divide-y">
        {agents.map(({ agentId, latestRunId, isFromSpans, missing }) => (
          <li key={agentId} className="px-0.5 pt-3 pb-1.5">
            <div className="flex items-baseline justify-between gap-3 px-3.5">
              <Link href={agentPath(agentId)} className="link min-w-0 font-medium wrap-anywhere">
                {agentId}
              </Link>
              <Link href={tracePath(latestRunId)} className="link shrink-0 text-xs">
                Latest run
              </Link>
            </div>
            {missing.length === 0 && (
              <Notice bare tone="good">
                Its runs have a version, content and a session.
              </Notice>
            )}
            {missing.map((part) => (
              <Notice key={part} bare tone={part === "session" ? "neutral" : "warn"} title={`No ${part}.`}>
                {ADVICE[part].effect}
                <p className="text-muted">{withCode(ADVICE[part][isFromSpans ? "spans" : "other"])}</p>
              </Notice>
            ))}
          </li>
        ))}
      </ul>
    </Card>
  );
}
