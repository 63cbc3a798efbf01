import type { ReactNode } from "react";
import { GateCard } from "@/components/evals/gate-card";
import { ChangeCard } from "@/components/patches/change-card";
import { DecisionForm } from "@/components/patches/decision-form";
import { ReviewCard } from "@/components/patches/review-card";
import { RolloutCard } from "@/components/patches/rollout-card";
import { RolloutStatus } from "@/components/patches/rollout-status";
import { describeProposer } from "@/components/patches/status";
import { AskFixCard } from "@/components/problems/ask-fix-card";
import { CasesCard } from "@/components/problems/cases-card";
import { PathSteps } from "@/components/problems/path-steps";
import { ProblemFacts } from "@/components/problems/problem-facts";
import { RunGateCard } from "@/components/problems/run-gate-card";
import { PROBLEM_STATUS } from "@/components/problems/status";
import { TraceTable } from "@/components/traces/trace-table";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { problemKey } from "@/lib/diagnose/diagnosis/problem-records";
import { formatPercent, plural } from "@/lib/platform/core/format";
import { patchPath } from "@/lib/platform/core/paths";
import { DEFAULT_SHARE } from "@/lib/release/patches/patch";
import { problemView } from "@/lib/views/problem-view";
import { rolloutOutlook } from "@/lib/views/rollout-outlook";
import { actingAs } from "@/lib/platform/access/actors";
import { whyNotApprover } from "@/lib/release/patches/second-person";
import { readSearch } from "../../../search";
import { orNotFound, type PageProps } from "../../../visit";
import { visitAgent } from "../visit-agent";

export default async function ProblemPage(props: PageProps): Promise<ReactNode> {
  const { db, now, agent, caller, canOperate } = await visitAgent(props);
  const key = problemKey.catch("").parse((await readSearch(props)).key);
  const view = await orNotFound(problemView(db, agent, key, now));
  const { problem, examples, suite, fix, gate, next, model } = view;
  const [status, patch] = [PROBLEM_STATUS[problem.status], fix?.patch];
  const isWaiting = patch?.status === "proposed";
  const cases = <CasesCard agentId={agent.id} view={view} canOperate={canOperate} />;
  const askFix = canOperate && <AskFixCard agent={agent} view={view} now={now} />;
  return (
    <>
      <Card
        title={problem.title}
        aside={
          <>
            {problem.runs !== null &&
              `${plural(problem.runs, "run")}${problem.kind === "score" ? "" : " in a week"} · ${formatPercent(problem.share)}`}
            <Badge {...status} />
          </>
        }
      >
        <div>
          <p className="wrap-anywhere">
            {problem.detail} {problem.status !== "fixed" && problem.advice}
          </p>
          <ProblemFacts problem={problem} />
        </div>
        <PathSteps view={view} />
        {problem.statusReason && (
          <Notice
            tone={problem.status === "fixed" || problem.status === "reopened" ? status.tone : "neutral"}
            action={!patch && <ButtonLink href={patchPath(problem.patchId!)}>See that patch</ButtonLink>}
          >
            {problem.statusReason}
          </Notice>
        )}
        {patch && (
          <p className="wrap-anywhere">
            The fix is{" "}
            <Link href={patchPath(patch.id)} className="link">
              {patch.title}
            </Link>
            , by {describeProposer(patch)}. {patch.closedReason}
          </p>
        )}
      </Card>
      {patch?.rollout && !patch.rollout.endedAt && (
        <RolloutStatus patch={patch} rollout={patch.rollout} canOperate={canOperate} />
      )}
      {patch?.rollout && <RolloutCard patch={patch} rollout={patch.rollout} />}
      {(!patch || next === "cases") && cases}
      {!patch && askFix}
      {fix?.cautions.map((caution) => (
        <Notice key={caution} tone="warn">
          {caution}
        </Notice>
      ))}
      {fix && (
        <ChangeCard
          review={fix}
          can={{ operate: canOperate, askModel: canOperate && model !== null, fileIssue: false }}
        />
      )}
      {patch?.review && <ReviewCard review={patch.review} />}
      {patch && <GateCard patch={patch} isRequired={false} />}
      {isWaiting &&
        gate?.passed &&
        gate.suite === suite?.name &&
        suite.failing > 0 &&
        gate.fixed.length === 0 && (
          <Notice tone="warn">The fix breaks nothing, but the gate saw it cure none of the cases.</Notice>
        )}
      {patch && suite && next === "gate" && (
        <RunGateCard
          patchId={patch.id}
          suite={suite}
          model={model}
          isRepeat={gate !== null}
          isSimulated={agent.simulated && gate === null}
        />
      )}
      {fix && isWaiting && canOperate && (
        <DecisionForm
          whyNotApprover={await whyNotApprover(db, fix.patch.id, actingAs(caller))}
          key={patch.id}
          patchId={patch.id}
          baseVersion={patch.baseVersion}
          suggestedShare={patch.suggestedShare}
          defaultShare={DEFAULT_SHARE}
          outlook={await rolloutOutlook(db, agent, patch, now)}
          blockedBy={fix.runningPatchId}
          gateObstacle={fix.gateObstacle}
        />
      )}
      {isWaiting && askFix}
      {patch && next !== "cases" && suite && cases}
      {examples.length > 0 && (
        <Card title="Runs that had it" flush>
          <TraceTable traces={examples} />
        </Card>
      )}
    </>
  );
}
