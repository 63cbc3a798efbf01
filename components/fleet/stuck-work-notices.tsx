import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import { Time } from "@/components/ui/time";
import { plural } from "@/lib/platform/core/format";
import type { StuckWork } from "@/lib/platform/jobs/stuck-work";

const WORDS: Record<string, { doing: string; item?: string; many?: string }> = {
  rollouts: { doing: "Following rollouts and rollbacks", item: "agent" },
  spans: { doing: "Making runs from OpenTelemetry spans", item: "trace" },
  diagnosis: { doing: "Diagnosing runs", item: "run" },
  judges: { doing: "Judging runs", item: "run" },
  effects: { doing: "Measuring the effect of kept patches", item: "patch", many: "patches" },
  retention: { doing: "Deleting old traces" },
  history: { doing: "Deleting old rollups, jobs and notifications" },
  erasures: { doing: "Finishing an erasure" },
  rewrites: { doing: "Looking for tools to rewrite", item: "agent" },
  jobs: { doing: "Running model and GitHub jobs" },
  silence: { doing: "Watching for silent agents", item: "agent" },
  notifications: { doing: "Sending notifications" },
};

function titleOf({ task, items }: StuckWork): string {
  const { doing, item = "item", many } = WORDS[task] ?? { doing: `The background task "${task}"` };
  if (!items) return `${doing} is stuck.`;
  return `${doing} failed for ${plural(items.count, item, many)}.`;
}

export function StuckWorkNotices({ work }: { work: StuckWork[] }): ReactNode {
  return work.map((each) => {
    const { task, items, cause, since, nextTryAt } = each;
    return (
      <Notice key={`${task} ${items === null}`} tone={items ? "warn" : "bad"} title={titleOf(each)}>
        {cause}
        <p>
          {items ? (
            <>
              {items.count > 1 && "The first, "}
              <code className="text-[13px]">{items.oldestId}</code>
              {items.count > 1 && ","} has been set aside since
            </>
          ) : (
            "Stuck since"
          )}{" "}
          <Time at={since} />. The next try is{" "}
          {nextTryAt ? (
            <>
              at <Time at={nextTryAt} />
            </>
          ) : (
            "due"
          )}
          .{items && " Other work goes on."}
        </p>
      </Notice>
    );
  });
}
