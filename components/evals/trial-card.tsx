import type { ReactNode } from "react";
import { Payload } from "@/components/traces/payload";
import { Badge, type Look } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { capitalize, formatDuration } from "@/lib/platform/core/format";
import { gradeOf, type Grade, type Result, type TrajectoryStep } from "@/lib/evaluate/result";
import { stringifyJson } from "@/lib/platform/core/json";

const GRADES: Record<Grade, Look> = {
  passed: { label: "Passed", tone: "good" },
  failed: { label: "Failed", tone: "bad" },
  errored: { label: "Error", tone: "warn" },
  ungraded: { label: "Not graded" },
};

const SHOWN_STEPS = 200;

function describeStep(step: TrajectoryStep): string {
  if (step.type === "plan") return stringifyJson(step.entries);
  if (step.type !== "tool_call") return step.content;
  return `${step.name}(${stringifyJson(step.input) ?? ""})${step.output === undefined ? "" : ` → ${stringifyJson(step.output)}`}`;
}

/** Of several trials, the first that did not pass is the one worth reading. */
export function TrialCard({ title, trials }: { title: string; trials: Result[] }): ReactNode {
  const shown = trials.find((trial) => gradeOf(trial) !== "passed") ?? trials[0];
  if (!shown)
    return (
      <Card title={title}>
        <p className="text-muted">This eval has no result for the case.</p>
      </Card>
    );
  const { input, output, trajectory, score, error, timing } = shown;
  return (
    <Card
      title={title}
      aside={
        <>
          {formatDuration(timing.total ?? null)}
          {trials.map((trial, index) => (
            <Badge key={index} {...GRADES[gradeOf(trial)]} />
          ))}
        </>
      }
    >
      {(error || score?.reasoning) && (
        <Notice tone={error ? "warn" : "neutral"}>{error ?? score?.reasoning}</Notice>
      )}
      <Payload label="Input" value={[input].flat().join("\n\n")} />
      {trajectory.length > 0 && (
        <ol aria-label="Trajectory" className="flex flex-col gap-1.5 text-[13px]">
          {trajectory.slice(0, SHOWN_STEPS).map((step, index) => (
            <li key={index} className="grid grid-cols-[4.5rem_minmax(0,1fr)] wrap-anywhere">
              <span className="text-xs/5 text-muted">{capitalize(step.type.replace("_", " "))}</span>
              <span className={step.type === "tool_call" ? "font-mono text-xs/5" : "whitespace-pre-wrap"}>
                {describeStep(step).slice(0, 2000)}
              </span>
            </li>
          ))}
        </ol>
      )}
      <Payload label="Output" value={output} />
    </Card>
  );
}
