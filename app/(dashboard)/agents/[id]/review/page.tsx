import type { ReactNode } from "react";
import { Reviewer } from "@/components/review/reviewer";
import { ButtonLink } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { reviewProgress } from "@/lib/intake/review/review";
import { agentPath, patchPath } from "@/lib/platform/core/paths";
import { runningRollout } from "@/lib/release/patches/find-patches";
import type { PageProps } from "../../../visit";
import { visitAgent } from "../visit-agent";

export default async function AgentReviewPage(props: PageProps): Promise<ReactNode> {
  const { db, agent, canOperate } = await visitAgent(props);
  const rollout = await runningRollout(db, agent.id);
  return (
    <>
      {rollout && (
        <Notice
          tone="info"
          title="A patch is on trial."
          action={<ButtonLink href={`${patchPath(rollout.patchId)}/review`}>Review the rollout</ButtonLink>}
        >
          Only labels from the rollout&apos;s own draw can settle it.
        </Notice>
      )}
      <Reviewer
        key={agent.id}
        path={`${agentPath(agent.id)}/labels`}
        progress={await reviewProgress(db, { agentId: agent.id })}
        canLabel={canOperate}
        whenEmpty="Runs appear here as the agent sends them."
      />
    </>
  );
}
