import type { ReactNode } from "react";
import { Link } from "@/components/ui/link";
import type { ScoreFigures } from "@/lib/observe/metrics/score-figures";
import { formatScore, plural } from "@/lib/platform/core/format";
import { agentPath } from "@/lib/platform/core/paths";

const SHOWN = 5;

interface Props {
  agentId: string;
  scores: ScoreFigures;
  counted: string[];
}

export function OtherScores({ agentId, scores, counted }: Props): ReactNode {
  const others = Object.entries(scores)
    .filter(([name]) => !counted.includes(name))
    .sort(([, a], [, b]) => b.count - a.count);
  if (others.length === 0) return null;
  return (
    <p className="flex flex-wrap gap-x-3 gap-y-1 border-t pt-3 text-[13px] text-muted">
      Scores that do not count:
      {others.slice(0, SHOWN).map(([name, { mean, count }]) => (
        <span key={name} className="min-w-0 tabular-nums wrap-anywhere">
          <span className="font-medium text-ink">{name}</span> {formatScore(mean)} over {plural(count, "run")}
        </span>
      ))}
      {others.length > SHOWN && <span>and more</span>}
      <Link href={`${agentPath(agentId)}/settings#scores`} className="link">
        Make one count
      </Link>
    </p>
  );
}
