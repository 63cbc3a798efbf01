import type { ReactNode } from "react";
import { agentPath, incidentPath, patchPath } from "@/lib/platform/core/paths";
import { RollbackNotice } from "@/components/patches/rollback-notice";
import { ButtonLink } from "@/components/ui/button";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import type { Attention } from "@/lib/views/needs-attention";

/** What waits for a person, the most urgent first. */
export function AttentionList({
  attention,
  nameAgents,
}: {
  attention: Attention;
  nameAgents?: boolean;
}): ReactNode {
  const { rollbacks, incidents, waiting, onTrial, moreWaiting } = attention;
  if (rollbacks.length + incidents.length + waiting.length + onTrial.length === 0) return null;
  const agent = (id: string) =>
    nameAgents && (
      <>
        {" for "}
        <Link href={agentPath(id)} className="link">
          {id}
        </Link>
      </>
    );

  return (
    <section
      aria-label="Needs attention"
      className="flex flex-col divide-y rounded-lg border bg-surface *:rounded-none"
    >
      {rollbacks.map((rollback) => (
        <RollbackNotice key={rollback.id} rollback={rollback} subject={agent(rollback.agentId)} />
      ))}
      {incidents.map((incident) => (
        <Notice
          bare
          key={incident.id}
          tone="bad"
          title={
            <>
              {incident.title}
              {agent(incident.agentId)}.
            </>
          }
          action={<ButtonLink href={incidentPath(incident.id)}>Look</ButtonLink>}
        >
          {incident.summary}
        </Notice>
      ))}
      {waiting.map((patch) => (
        <Notice
          bare
          key={patch.id}
          tone="warn"
          title={<>A patch waits{agent(patch.agentId)}:</>}
          action={<ButtonLink href={patchPath(patch.id)}>Review</ButtonLink>}
        >
          {patch.title}
        </Notice>
      ))}
      {moreWaiting && (
        <Link href="/patches?status=proposed" className="link px-4 py-2.5 text-muted">
          All waiting patches
        </Link>
      )}
      {onTrial.map(({ id, agentId, title, rollout }) => (
        <Notice
          bare
          key={id}
          tone={rollout?.referral ? "warn" : "info"}
          title={
            <>
              {rollout?.referral ? "A rollout needs your decision" : "On trial"}
              {agent(agentId)}:
            </>
          }
          action={<ButtonLink href={patchPath(id)}>{rollout?.referral ? "Decide" : "Watch"}</ButtonLink>}
        >
          {title}. {rollout?.referral?.reason ?? rollout?.assessment.summary}
        </Notice>
      ))}
    </section>
  );
}
