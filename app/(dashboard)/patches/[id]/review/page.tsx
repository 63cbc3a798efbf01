import type { ReactNode } from "react";
import { PATCH_STATUS } from "@/components/patches/status";
import { VERDICT } from "@/components/patches/verdict";
import { Reviewer } from "@/components/review/reviewer";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { reviewProgress } from "@/lib/intake/review/review";
import { plural } from "@/lib/platform/core/format";
import { patchPath } from "@/lib/platform/core/paths";
import { getPatch } from "@/lib/release/patches/find-patches";
import { orNotFound, pathId, visit, type PageProps } from "../../../visit";

export const metadata = { title: "Review" };

export default async function RolloutReviewPage(props: PageProps): Promise<ReactNode> {
  const { db, operates } = await visit();
  const { id, agentId, status, rollout } = await orNotFound(getPatch(db, await pathId(props)));
  const progress = rollout && (await reviewProgress(db, { patchId: id }));
  const verdict = rollout?.verdict && VERDICT[rollout.verdict];
  const back = <ButtonLink href={patchPath(id)}>Back to the patch</ButtonLink>;
  // The patch's title is left out, since it says what to look for in the candidate.
  return (
    <>
      <PageHeader title="Review a rollout" actions={!progress?.hasEnded && back}>
        Runs of {agentId}, drawn at random from both arms. Which arm a run is from stays hidden.
      </PageHeader>
      {progress?.hasEnded && (
        // It sticks, since the verdict may come while the reader is far down a conversation.
        <div role="alert" className="sticky top-2 z-10">
          <Notice
            tone={PATCH_STATUS[status].tone}
            title={`This rollout has ended: ${PATCH_STATUS[status].label.toLowerCase()}.`}
            action={back}
          >
            {verdict ? `The verdict is "${verdict.label.toLowerCase()}"` : "The guard gave no verdict"}, with{" "}
            {plural(progress.labelled, "run")} labelled.
          </Notice>
        </div>
      )}
      {progress ? (
        <Reviewer
          key={id}
          path={`${patchPath(id)}/labels`}
          progress={progress}
          canLabel={operates(agentId)}
          whenEmpty="More appear here as both arms send runs."
        />
      ) : (
        <Card flush>
          <EmptyState title="This patch has no rollout">
            Its runs can be reviewed once it is approved and on trial.
          </EmptyState>
        </Card>
      )}
    </>
  );
}
