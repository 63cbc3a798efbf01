import type { ReactNode } from "react";
import { ConfigDiff } from "@/components/configs/config-diff";
import { GateCard } from "@/components/evals/gate-card";
import { EventList } from "@/components/events/event-list";
import { SixLines } from "@/components/hexagram/six-lines";
import { EffectCard } from "@/components/patches/effect-card";
import { ReasoningCard } from "@/components/patches/reasoning-card";
import { RolloutStatus } from "@/components/patches/rollout-status";
import { agentPath, incidentPath } from "@/lib/core/paths";
import { DecisionForm } from "@/components/patches/decision-form";
import { RollbackNotice } from "@/components/patches/rollback-notice";
import { RolloutCard } from "@/components/patches/rollout-card";
import { describeProposer, PATCH_STATUS } from "@/components/patches/status";
import { TraceTable } from "@/components/traces/trace-table";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { Time } from "@/components/ui/time";
import { capitalize, plural } from "@/lib/core/format";
import { DEFAULT_SHARE } from "@/lib/patches/patch";
import { patchReview } from "@/lib/patches/patch-review";
import { orNotFound, pathId, visit, type PageProps } from "../../visit";

export const metadata = { title: "Patch" };

export default async function PatchPage(props: PageProps): Promise<ReactNode> {
  const { db, canOperate } = await visit();
  const { patch, before, after, traces, points, events, rollback, runningPatchId, gateObstacle } =
    await orNotFound(patchReview(db, await pathId(props)));
  const { rollout, risk, evidence } = patch;
  const status = PATCH_STATUS[patch.status];
  return (
    <>
      <PageHeader
        title={patch.title}
        badges={
          <>
            <Badge {...status} />
            {risk && <Badge label={`${capitalize(risk)} risk`} tone={risk === "high" ? "bad" : "neutral"} />}
          </>
        }
      >
        For{" "}
        <Link href={agentPath(patch.agentId)} className="link">
          {patch.agentId}
        </Link>
        , by {describeProposer(patch)} · <Time at={patch.createdAt} />
      </PageHeader>
      {rollout && !rollout.endedAt && (
        <RolloutStatus patch={patch} rollout={rollout} canOperate={canOperate} />
      )}
      {patch.closedReason && (
        <div className="flex flex-col gap-2">
          <Notice tone={status.tone} title={`${status.label}.`}>
            {patch.closedReason}
          </Notice>
          {rollback && <RollbackNotice rollback={rollback} />}
        </div>
      )}
      <EffectCard patch={patch} />
      {rollout && <RolloutCard patch={patch} rollout={rollout} />}
      {rollout && <ReasoningCard rollout={rollout} points={points} />}
      <Card title="What changes, and why" aside={`From v${patch.baseVersion}`}>
        <p className="max-w-3xl whitespace-pre-wrap wrap-anywhere">{patch.rationale}</p>
        {evidence.incidentId && (
          <Link href={incidentPath(evidence.incidentId)} className="link self-start">
            The incident behind it
          </Link>
        )}
        <ConfigDiff before={before} after={after} />
      </Card>
      <GateCard patch={patch} isRequired={gateObstacle !== null} />
      {patch.status === "proposed" && canOperate && (
        <DecisionForm
          patchId={patch.id}
          baseVersion={patch.baseVersion}
          share={patch.suggestedShare ?? DEFAULT_SHARE}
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
        <Card title="Failing traces behind it" flush>
          <TraceTable traces={traces} />
        </Card>
      )}
      <Card title="Events" flush>
        <EventList events={events} />
      </Card>
    </>
  );
}
