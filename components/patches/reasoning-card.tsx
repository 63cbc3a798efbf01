import { Check, CircleDashed, X } from "lucide-react";
import type { ReactNode } from "react";
import { ReadingChart } from "@/components/charts/reading-chart";
import { Badge, type Look } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { capitalize, formatDuration } from "@/lib/platform/core/format";
import { describeChange, describeLevels, METRIC_WORDS } from "@/lib/release/guard/describe-reading";
import type { Reading } from "@/lib/release/guard/guard";
import type { Rollout } from "@/lib/release/rollouts/rollout";
import type { RolloutPoint } from "@/lib/release/rollouts/rollout-points";

const STATUS: Record<Reading["status"], Look> = {
  worse: { label: "Worse", tone: "bad", icon: X },
  cleared: { label: "Within the margin", tone: "good", icon: Check },
  open: { label: "Not settled", icon: CircleDashed },
};

export function ReasoningCard({ rollout, points }: { rollout: Rollout; points: RolloutPoint[] }): ReactNode {
  const { readings } = rollout.assessment;
  if (readings.length === 0) return null;
  return (
    <Card title="The guard's reasoning">
      <div className="grid gap-x-8 gap-y-5 md:grid-cols-2">
        {readings.map((reading) => (
          <figure key={reading.metric} className="flex min-w-0 flex-col justify-between gap-1">
            <figcaption>
              <span className="flex flex-wrap items-center justify-between gap-x-2 font-medium">
                {capitalize(METRIC_WORDS[reading.metric].name)}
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
      </p>
    </Card>
  );
}
