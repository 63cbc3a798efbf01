import { ChevronRight, TrendingDown, TrendingUp } from "lucide-react";
import type { ReactNode } from "react";
import { SEVERITY } from "@/components/diagnosis/severity";
import { OpenIncident } from "@/components/incidents/open-incident";
import { ActionButton } from "@/components/ui/action-button";
import { Badge, type Look } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { formatPercent, plural } from "@/lib/platform/core/format";
import { agentPath, problemPath, tracePath } from "@/lib/platform/core/paths";
import { quote } from "@/lib/platform/events/quotes";
import type { TrackedProblem as Problem } from "@/lib/release/fixes/track-problems";
import { ProblemFacts } from "./problem-facts";
import { PROBLEM_STATUS } from "./status";

const SHOWN = 4;
const TRENDS: Record<"rising" | "falling", Look> = {
  rising: { label: "Rising", tone: "bad", icon: TrendingUp },
  falling: { label: "Falling", tone: "good", icon: TrendingDown },
};
const KINDS: Partial<Record<Problem["kind"], Look>> = {
  failure: { label: "Failure", tone: "bad" },
  score: { label: "Score", tone: "bad" },
};

interface Props {
  agentId: string;
  problems: Problem[];
  canOperate: boolean;
  /** A model is set up, and may edit some of the config. */
  canSuggest: boolean;
}

export function ProblemList({ problems, ...rest }: Props): ReactNode {
  if (problems.length === 0) return null;
  const rows = (some: Problem[]) =>
    some.map((problem) => <ProblemRow key={problem.key} problem={problem} {...rest} />);
  return (
    <Card title="What to fix first" flush>
      <div className="divide-y">
        {rows(problems.slice(0, SHOWN))}
        {problems.length > SHOWN && (
          <details>
            <summary className="cursor-pointer px-4 py-2 text-xs text-muted">
              {problems.length - SHOWN} more
            </summary>
            <div className="divide-y border-t">{rows(problems.slice(SHOWN))}</div>
          </details>
        )}
      </div>
    </Card>
  );
}

function ProblemRow({
  agentId,
  problem,
  canOperate,
  canSuggest,
}: Omit<Props, "problems"> & { problem: Problem }): ReactNode {
  const { key, kind, title, detail, advice, runs, share, trend, traceIds, status, statusReason } = problem;
  const isUnfixed = status === "open" || status === "reopened";
  const problemKey = kind === "failure" || kind === "finding" || kind === "score" ? key : undefined;
  return (
    <details className="group/problem">
      <summary className="flex cursor-pointer flex-wrap items-center gap-x-2.5 gap-y-1 px-4 py-2.5 -outline-offset-2 hover:bg-subtle/50">
        <ChevronRight aria-hidden className="size-3.5 shrink-0 text-muted group-open/problem:rotate-90" />
        <span className="w-16 shrink-0">
          <Badge
            {...(KINDS[kind] ?? SEVERITY[problem.severity])}
            {...(status === "fixed" && { tone: "neutral" })}
          />
        </span>
        <span className="min-w-0 flex-1 basis-48 font-medium wrap-anywhere">{title}</span>
        {problem.heuristic && <Badge label="Heuristic" />}
        {status !== "open" && <Badge {...PROBLEM_STATUS[status]} />}
        {trend && trend !== "steady" && status !== "fixed" && <Badge {...TRENDS[trend]} />}
        {runs !== null && (
          <span className="ml-auto text-[13px] whitespace-nowrap text-muted tabular-nums">
            {plural(runs, "run")} · {formatPercent(share)}
          </span>
        )}
      </summary>
      <div className="flex flex-col gap-2 px-4 pb-3 text-[13px] md:pl-10">
        <p className="wrap-anywhere">
          {detail} {statusReason ?? advice}
        </p>
        <ProblemFacts problem={problem}>
          {traceIds.map((id, index) => (
            <Link key={id} href={tracePath(id)} className="link">
              Example {index + 1}
            </Link>
          ))}
        </ProblemFacts>
        <div className="flex flex-wrap gap-2">
          <ButtonLink
            href={problemPath(agentId, key)}
            variant={isUnfixed && canOperate ? "primary" : "plain"}
          >
            {!isUnfixed ? "See the fix" : canOperate ? "Fix this" : "See where it stands"}
          </ButtonLink>
          {canSuggest && isUnfixed && (
            <ActionButton
              label="Suggest a fix"
              path={`${agentPath(agentId)}/suggestions`}
              body={{ subject: key }}
            />
          )}
          {canOperate && (
            <OpenIncident
              agentId={agentId}
              about={{
                problemKey,
                traceIds,
                title: `Look into ${quote("problem", title.slice(0, 170))}`,
                summary: advice,
              }}
            />
          )}
        </div>
      </div>
    </details>
  );
}
