import clsx from "clsx";
import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import type { ShownScore } from "@/lib/observe/scores/shown-score";

const figure = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4 });

export function ScoreList({ scores }: { scores: ShownScore[] }): ReactNode {
  return (
    <ul aria-label="Scores" className="flex flex-col gap-2 text-[13px] wrap-anywhere">
      {scores.map(({ name, value, source, actor, comment, counts, ofSession }, index) => (
        <li key={index} className={clsx(!counts && "text-muted")}>
          <p className="flex flex-wrap items-center gap-x-2">
            <span className="font-medium">{name}</span>
            <span className="font-semibold tabular-nums">{figure.format(value)}</span>
            <span className="text-xs text-muted">
              {source ? `${source} · ${actor}` : actor}
              {ofSession && " · for the whole session"}
            </span>
            {!counts && <Badge label="Replaced" />}
          </p>
          {comment && <p className="whitespace-pre-wrap">{comment}</p>}
        </li>
      ))}
    </ul>
  );
}
