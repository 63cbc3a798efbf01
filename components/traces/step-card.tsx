import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { formatCost, formatCount, formatDuration } from "@/lib/platform/core/format";
import type { Step, Usage } from "@/lib/observe/traces/trace";
import { Payload } from "./payload";
import { tokenParts } from "./token-parts";

function describeTokens(usage: Usage): string {
  const { input, output } = tokenParts(usage);
  return `${formatCount(usage.inputTokens)} tokens in${input && ` (${input})`}, ${formatCount(usage.outputTokens)} out${output && ` (${output})`}`;
}

export function StepCard({
  step: { name, model, durationMs, usage, error, input, output },
}: {
  step: Step;
}): ReactNode {
  const facts = [
    model,
    usage && describeTokens(usage),
    usage && (usage.costUsd === null ? "cost unknown" : formatCost(usage.costUsd)),
  ].filter(Boolean);
  return (
    <Card title={name} aside={formatDuration(durationMs)}>
      {facts.length > 0 && <p className="text-[13px] text-muted wrap-anywhere">{facts.join(" · ")}</p>}
      {error && <Notice tone="bad">{error}</Notice>}
      <Payload label="Step input" value={input} />
      <Payload label="Step output" value={output} />
      {input === null && output === null && (
        <p className="text-muted">No input or output was recorded for this step.</p>
      )}
    </Card>
  );
}
