import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { formatDuration } from "@/lib/core/format";
import type { Step } from "@/lib/traces/trace";
import { Payload } from "./payload";

export function StepList({ steps }: { steps: Step[] }): ReactNode {
  return (
    <ol className="divide-y">
      {steps.map((step, index) => (
        <li key={index}>
          <details>
            <summary className="flex cursor-pointer items-center gap-2 px-4 py-2.5 hover:bg-subtle/50">
              <Badge label={step.kind} />
              <span className="truncate font-medium">{step.name}</span>
              {step.error && <Badge label="Error" tone="bad" />}
              <span className="ml-auto whitespace-nowrap tabular-nums">
                {formatDuration(step.durationMs)}
              </span>
            </summary>
            <div className="flex flex-col gap-3 px-4 pb-4">
              <Payload label="Model" value={step.model} />
              <Payload label="Error" value={step.error} />
              <Payload label="Input" value={step.input} />
              <Payload label="Output" value={step.output} />
            </div>
          </details>
        </li>
      ))}
    </ol>
  );
}
