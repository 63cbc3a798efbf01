import type { ReactNode } from "react";
import { RunningVersions } from "@/components/configs/running-versions";
import { GateCard } from "@/components/evals/gate-card";
import { EventList } from "@/components/events/event-list";
import { SixLines } from "@/components/hexagram/six-lines";
import { JobNotices } from "@/components/jobs/job-notices";
import { BehaviourCard } from "@/components/patches/behaviour-card";
import { ChangeCard } from "@/components/patches/change-card";
import { DecisionForm } from "@/components/patches/decision-form";
import { EffectCard } from "@/components/patches/effect-card";
import { ReasoningCard } from "@/components/patches/reasoning-card";
import { ReviewCard } from "@/components/patches/review-card";
import { RollbackNotice } from "@/components/patches/rollback-notice";
import { RolloutCard } from "@/components/patches/rollout-card";
import { RolloutStatus } from "@/components/patches/rollout-status";
import { describeProposer, PATCH_STATUS } from "@/components/patches/status";
import { VERDICT } from "@/components/patches/verdict";
import { TraceTable } from "@/components/traces/trace-table";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { Time } from "@/components/ui/time";
import { getAgent } from "@/lib/agents/get-agent";
import { runningVersions } from "@/lib/observe/traces/runs-in-use";
import { capitalize, plural } from "@/lib/platform/core/format";
import { agentPath, problemPath } from "@/lib/platform/core/paths";
import { getIntegration } from "@/lib/release/integrations";
import { runningRollout } from "@/lib/release/patches/find-patches";
import { DEFAULT_SHARE } from "@/lib/release/patches/patch";
import { patchReview } from "@/lib/release/patches/patch-review";
import { shownStatus } from "@/lib/release/patches/shown-status";
import { isOpen } from "@/lib/release/rollouts/rollback";
import { rolloutOutlook } from "@/lib/views/rollout-outlook";
import { shiftExamples } from "@/lib/views/shift-examples";
import { actingAs } from "@/lib/platform/access/actors";
import { whyNotApprover } from "@/lib/release/patches/second-person";
import { readSearch } from "../../search";
import { orNotFound, pathId, visit, type PageProps } from "../../visit";

export const metadata = { title: "Patch" };

export default async function PatchPage(props: PageProps): Promise<ReactNode> {
  const { db, now, caller, operates } = await visit();
  const { diff } = await readSearch(props);
  const review = await orNotFound(patchReview(db, await pathId(props), diff));
  const { patch, traces, points, events, rollback, runningPatchId, gateObstacle, cautions, jobs } = review;
  const agent = await getAgent(db, patch.agentId);
  const canOperate = operates(agent.id);
  const can = {
    operate: canOperate,
    askModel: canOperate && (await getIntegration(db, "model")) !== null,
    fileIssue: canOperate && agent.settings.repository.name !== undefined,
  };
  const { rollout, risk, evidence } = patch;
  const problemKey = evidence.problemKey ?? evidence.aim?.key;
  const status = PATCH_STATUS[shownStatus(patch)];
  return (
    <>
      <PageHeader
        title={patch.title}
        badges={
          <>
            <Badge {...status} />
            {rollout?.verdict && <Badge {...VERDICT[rollout.verdict]} />}
            {risk && <Badge label={`${capitalize(risk)} risk`} tone={risk === "high" ? "bad" : "neutral"} />}
          </>
        }
      >
        For{" "}
        <Link href={agentPath(patch.agentId)} className="link">
          {patch.agentId}
        </Link>
        , by {describeProposer(patch)} · <Time at={patch.createdAt} />
        {problemKey && (
          <>
            {" · "}
            <Link href={problemPath(patch.agentId, problemKey)} className="link">
              Its problem
            </Link>
          </>
        )}
      </PageHeader>
      {rollout && !rollout.endedAt && (
        <RolloutStatus patch={patch} rollout={rollout} canOperate={canOperate} />
      )}
      {patch.closedReason && (
        <div className="flex flex-col gap-2">
          <Notice tone={status.tone} title={`${status.label}.`}>
            {patch.revertedAt && (
              <>
                Its change went out of use at <Time at={patch.revertedAt} />, so its effect is not measured.
                It had been kept:{" "}
              </>
            )}
            {patch.closedReason}
          </Notice>
          {rollback && <RollbackNotice rollback={rollback} />}
        </div>
      )}
      {rollback && isOpen(rollback) && (
        <RunningVersions
          agentId={agent.id}
          running={await runningVersions(db, agent.id)}
          stableVersion={agent.stableVersion!}
          candidateVersion={(await runningRollout(db, agent.id))?.version}
        />
      )}
      {rollout && (
        <BehaviourCard shifts={rollout.assessment.shifts} examples={await shiftExamples(db, patch)} />
      )}
      {rollout && <RolloutCard patch={patch} rollout={rollout} />}
      {rollout && <ReasoningCard rollout={rollout} points={points} />}
      <EffectCard patch={patch} />
      <JobNotices jobs={jobs} now={now} />
      {cautions.map((caution) => (
        <Notice key={caution} tone="warn">
          {caution}
        </Notice>
      ))}
      <ChangeCard review={review} can={can} />
      {patch.review && <ReviewCard review={patch.review} />}
      <GateCard patch={patch} isRequired={gateObstacle !== null} />
      {patch.status === "proposed" && canOperate && (
        <DecisionForm
          whyNotApprover={await whyNotApprover(db, patch.id, actingAs(caller))}
          patchId={patch.id}
          baseVersion={patch.baseVersion}
          suggestedShare={patch.suggestedShare}
          defaultShare={DEFAULT_SHARE}
          outlook={await rolloutOutlook(db, agent, patch, now)}
          blockedBy={runningPatchId}
          gateObstacle={gateObstacle}
        />
      )}
      {Boolean(evidence.findings?.length) && (
        <Card title="The agent's worst problems, when proposed">
          {evidence.findings!.map(({ key, title, runs }) => (
            <p key={key} className="flex justify-between gap-4 wrap-anywhere">
              <span>
                {title} {key === evidence.aim?.key && <Badge label="Its aim" tone="info" />}
              </span>
              <span className="whitespace-nowrap text-muted tabular-nums">{plural(runs, "run")}</span>
            </p>
          ))}
        </Card>
      )}
      {evidence.hexagram && <SixLines title="Six signals, when proposed" hexagram={evidence.hexagram} />}
      {traces.length > 0 && (
        <Card title="Traces behind it" flush>
          <TraceTable traces={traces} />
        </Card>
      )}
      <Card title="Events" flush>
        <EventList events={events} />
      </Card>
    </>
  );
}
