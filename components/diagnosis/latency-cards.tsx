import { Check, TriangleAlert, X } from "lucide-react";
import type { ReactNode } from "react";
import { Badge, type Look } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Table } from "@/components/ui/table";
import { formatDuration, formatPercent } from "@/lib/platform/core/format";
import type { LatencyReport } from "@/lib/diagnose/diagnosis/latency-report";
import { LIMITS, type BudgetReport } from "@/lib/diagnose/latency/budget";
import { SEVERITY } from "./severity";

const PARTS = [
  { part: "model", label: "Model", fill: "bg-ink" },
  { part: "tool", label: "Tools", fill: "bg-muted" },
  { part: "overhead", label: "Overhead", fill: "bg-line-strong" },
] as const;

export function TimeSplitBar({ split }: Pick<LatencyReport, "split">): ReactNode {
  if (split.model === null)
    return (
      <p className="text-muted">
        Record model and tool steps with their durations, to see where the time goes.
      </p>
    );
  const total = PARTS.reduce((sum, { part }) => sum + split[part]!, 0) || 1;
  return (
    <>
      <div aria-hidden className="flex h-3 gap-px overflow-hidden rounded-sm">
        {PARTS.map(({ part, fill }) => (
          <span key={part} className={fill} style={{ width: `${(split[part]! / total) * 100}%` }} />
        ))}
      </div>
      <p className="flex flex-wrap gap-x-5 text-[13px] tabular-nums">
        {PARTS.map(({ part, label, fill }) => (
          <span key={part} className="flex items-center gap-1.5">
            <span className={`size-2.5 rounded-xs ${fill}`} /> {label} {formatDuration(split[part])}
            <span className="text-muted">{formatPercent(split[part]! / total)}</span>
          </span>
        ))}
      </p>
    </>
  );
}

export function BottleneckCard({
  bottlenecks,
  slowestSteps,
}: Pick<LatencyReport, "bottlenecks" | "slowestSteps">): ReactNode {
  if (slowestSteps.length === 0) return null;
  return (
    <Card title="Bottlenecks" aside="Gains are estimated from this agent's own traces" flush>
      {bottlenecks.map(({ kind, title, advice, gainMs }) => (
        <p key={kind} className="flex justify-between gap-4 border-b px-4 py-2.5">
          <span>
            <strong className="font-medium">{title}.</strong> {advice}
          </span>
          <span className="whitespace-nowrap text-good tabular-nums">−{formatDuration(gainMs)} a run</span>
        </p>
      ))}
      <Table
        label="Slowest steps"
        rows={slowestSteps}
        rowKey={({ kind, name }) => kind + name}
        columns={[
          {
            header: "Step",
            grow: true,
            cell: ({ kind, name }) => (
              <p className="truncate">
                {name} <span className="text-muted">{kind === "llm" ? "model" : "tool"}</span>
              </p>
            ),
          },
          { header: "Calls a run", numeric: true, cell: (step) => step.callsPerRun.toFixed(1) },
          { header: "Time a run", numeric: true, cell: (step) => formatDuration(step.msPerRun) },
        ]}
      />
    </Card>
  );
}

function checkLook({ status, severity }: BudgetReport["checks"][number]): Look {
  if (status === "violated") return { ...SEVERITY[severity], label: `Over: ${severity}`, icon: X };
  if (status === "warning") return { label: "Near", tone: "warn", icon: TriangleAlert };
  return status === "ok" ? { label: "Within", tone: "good", icon: Check } : { label: "No data" };
}

export function BudgetCard({
  budget,
  settingsPath,
}: {
  budget: BudgetReport;
  settingsPath: string;
}): ReactNode {
  if (budget.checks.length === 0) {
    return (
      <Card title="Budget">
        <p className="text-muted">
          This agent has no latency budget. Choose a preset, or your own limits, in{" "}
          <Link href={`${settingsPath}#budget`} className="link">
            its settings
          </Link>
          .
        </p>
      </Card>
    );
  }
  return (
    <Card title="Budget" aside={budget.score !== null && `Score ${budget.score.toFixed(2)}`} flush>
      <Table
        label="Budget"
        rows={budget.checks}
        rowKey={(check) => check.limit}
        columns={[
          { header: "Limit", grow: true, cell: (check) => LIMITS[check.limit].label },
          { header: "Actual", numeric: true, cell: (check) => formatDuration(check.actualMs) },
          { header: "Budget", numeric: true, cell: (check) => formatDuration(check.limitMs) },
          { header: "Status", numeric: true, cell: (check) => <Badge {...checkLook(check)} /> },
        ]}
      />
    </Card>
  );
}

export function LatencyComparison({ sides }: { sides: [name: string, report: LatencyReport][] }): ReactNode {
  const [[firstName, first], [secondName, second]] = sides as [
    (typeof sides)[number],
    (typeof sides)[number],
  ];
  const rows = [
    ...(["mean", "p50", "p90", "p99"] as const).map((name) => ({
      label: name === "mean" ? "Mean" : LIMITS[name].label,
      a: first.latency[name],
      b: second.latency[name],
    })),
    ...PARTS.map(({ part, label }) => ({ label, a: first.split[part], b: second.split[part] })),
  ];
  return (
    <Table
      label="Comparison"
      rows={rows}
      rowKey={(row) => row.label}
      columns={[
        { header: "Measure", grow: true, cell: (row) => row.label },
        { header: firstName, numeric: true, cell: (row) => formatDuration(row.a) },
        { header: secondName, numeric: true, cell: (row) => formatDuration(row.b) },
        {
          header: "Change",
          numeric: true,
          cell: ({ a, b }) =>
            a && b !== null ? `${b < a ? "−" : "+"}${Math.abs((b / a - 1) * 100).toFixed(0)}%` : "–",
        },
      ]}
    />
  );
}
