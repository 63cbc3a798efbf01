import type { ReactNode } from "react";
import { Badge, type Look } from "@/components/ui/badge";
import { Link } from "@/components/ui/link";
import { Time } from "@/components/ui/time";
import { tracePath } from "@/lib/platform/core/paths";
import type { Feedback } from "@/lib/observe/feedback/feedback";

const OUTCOMES: Record<Feedback["outcome"], Look> = {
  success: { label: "Success", tone: "good" },
  partial: { label: "Partial", tone: "warn" },
  failed: { label: "Failed", tone: "bad" },
};

export function FeedbackList({ entries, linked }: { entries: Feedback[]; linked?: boolean }): ReactNode {
  return (
    <ul className="divide-y">
      {entries.map(({ id, traceId, at, actor, outcome, strengths, corrections, suggestions }) => (
        <li key={id} className="flex gap-3 px-4 py-2.5">
          <span className="w-16 shrink-0">
            <Badge {...OUTCOMES[outcome]} />
          </span>
          <div className="min-w-0 wrap-anywhere">
            {Object.entries({
              Correction: corrections,
              Suggestion: suggestions,
              Strength: strengths,
            }).flatMap(([label, texts]) =>
              texts.map((text, index) => (
                <p key={label + index}>
                  <span className="text-muted">{label}:</span> {text}
                </p>
              )),
            )}
            <p className="flex flex-wrap gap-x-3 text-xs/6 text-muted">
              <Time at={at} /> by {actor}
              {linked && traceId && (
                <Link href={tracePath(traceId)} className="link">
                  the run
                </Link>
              )}
            </p>
          </div>
        </li>
      ))}
    </ul>
  );
}
