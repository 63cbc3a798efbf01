import { Check, CircleDashed, LifeBuoy, X } from "lucide-react";
import type { ReactNode } from "react";
import { ReadingChart } from "@/components/charts/reading-chart";
import { Badge, type Look } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Table } from "@/components/ui/table";
import { capitalize, formatDuration, formatPercent } from "@/lib/platform/core/format";
import {
  describeChange,
  describeGain,
  describeLevels,
  describeScored,
  formatChange,
  gainName,
  nameOf,
} from "@/lib/release/guard/describe-reading";
import type { Gain, Reading } from "@/lib/release/guard/guard";
import type { Rollout } from "@/lib/release/rollouts/rollout";
import type { RolloutPoint } from "@/lib/release/rollouts/rollout-points";

const STATUS: Record<Reading["status"], Look> = {
  worse: { label: "Worse", tone: "bad", icon: X },
  cleared: { label: "Within the margin", tone: "good", icon: Check },
  explained: { label: "Explained by rescued runs", tone: "info", icon: LifeBuoy },
  open: { label: "Not settled", icon: CircleDashed },
};

function gainLook({ status, sought }: Gain): Look {
  if (status === "shown") return { label: "Gain shown", tone: "good", icon: Check };
  if (status === "open") return { label: "No gain shown", icon: CircleDashed };
  return { label: `A gain of ${formatChange(sought).slice(1)} points is ruled out`, icon: X };
}

export function ReasoningCard({ rollout, points }: { rollout: Rollout; points: RolloutPoint[] }): ReactNode {
  const { tasks, gains, scores } = rollout.assessment;
  const readings = [...scores, ...rollout.assessment.readings];
  const shown = gains.filter(({ status }) => status === "shown");
  if (readings.length === 0) return null;
  return (
    <Card title="The guard's reasoning">
      {(shown.length > 0 || (rollout.prove && gains.length > 0)) && (
        <div className="flex flex-col gap-1.5 border-b pb-3">
          <h3 className="font-medium">Did it help?</h3>
          {(shown.length > 0 ? shown : gains).map((gain) => (
            <p
              key={gainName(gain)}
              className="flex flex-wrap items-center justify-between gap-x-4 gap-y-1 wrap-anywhere"
            >
              {capitalize(describeGain(gain))}.
              <Badge {...gainLook(gain)} />
            </p>
          ))}
        </div>
      )}
      <div className="grid gap-x-8 gap-y-5 md:grid-cols-2">
        {readings.map((reading) => (
          <figure key={nameOf(reading)} className="flex min-w-0 flex-col gap-1">
            <figcaption>
              <span className="flex flex-wrap items-center justify-between gap-x-2 font-medium">
                {capitalize(nameOf(reading))}
                {reading.score && ` (${describeScored(reading.score)})`}
                {reading.slowFromMs !== undefined && `, over ${formatDuration(reading.slowFromMs)}`}
                <Badge {...STATUS[reading.status]} />
              </span>
              <span className="mt-1 block text-xs text-muted tabular-nums">
                {describeLevels(reading)}: {describeChange(reading)}
              </span>
            </figcaption>
            <ReadingChart reading={reading} points={points} candidateRuns={rollout.candidateRuns} />
          </figure>
        ))}
      </div>
      <p className="border-t pt-3 text-xs text-muted">
        The line is the candidate&apos;s change from the control, by candidate runs, and the band is what the
        runs have not ruled out. A patch is rolled back when a line is past its margin and its band has left
        zero. It is kept once every band has cleared its margin.
        {tasks.length > 0 && " Latency and cost are compared within each task."}
      </p>
      {tasks.length > 0 && (
        <div className="-mx-4 -mb-4 border-t">
          <Table
            label="Success by task"
            rows={tasks}
            rowKey={({ task }) => task!}
            columns={[
              { header: "Success by task", grow: true, cell: ({ task }) => task },
              { header: "Candidate", numeric: true, cell: ({ candidate }) => formatPercent(candidate) },
              { header: "Control", numeric: true, cell: ({ control }) => formatPercent(control) },
              {
                header: `Margin of ${formatChange(tasks[0]!.margin).slice(1)} points`,
                cell: ({ status }) => <Badge {...STATUS[status]} />,
              },
            ]}
          />
        </div>
      )}
    </Card>
  );
}
