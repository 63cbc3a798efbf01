import type { ReactNode } from "react";
import { Time } from "@/components/ui/time";
import type { Problem } from "@/lib/diagnose/diagnosis/recurring-problems";
import { capitalize } from "@/lib/platform/core/format";

export function ProblemFacts({ problem, children }: { problem: Problem; children?: ReactNode }): ReactNode {
  const { firstSeenAt, lastSeenAt, trend, versions } = problem;
  return (
    <p className="flex flex-wrap gap-x-3 text-xs/6 text-muted">
      {firstSeenAt && (
        <span>
          First seen <Time at={firstSeenAt} />, last <Time at={lastSeenAt!} />
        </span>
      )}
      {trend && <span>{capitalize(trend)}</span>}
      {versions.length > 0 && <span>On {versions.map((version) => `v${version}`).join(", ")}</span>}
      {children}
    </p>
  );
}
