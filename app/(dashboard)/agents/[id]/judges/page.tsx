import type { ReactNode } from "react";
import { JudgeCard } from "@/components/judges/judge-card";
import { JudgeForm } from "@/components/judges/judge-form";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { judgeAgreement } from "@/lib/diagnose/judges/agreement";
import { listJudges } from "@/lib/diagnose/judges/find-judges";
import { allowance } from "@/lib/diagnose/judges/sampling";
import { getIntegration } from "@/lib/release/integrations";
import { runningRollout } from "@/lib/release/patches/find-patches";
import type { PageProps } from "../../../visit";
import { visitAgent } from "../visit-agent";

export default async function JudgesPage(props: PageProps): Promise<ReactNode> {
  const { db, now, agent, canOperate } = await visitAgent(props);
  const judges = await listJudges(db, agent.id, now);
  const agreements = await Promise.all(judges.map((judge) => judgeAgreement(db, judge)));
  const hasModel = (await getIntegration(db, "model")) !== null;
  const isRollout = (await runningRollout(db, agent.id)) !== null;
  return (
    <>
      {judges.length === 0 && (
        <Card flush>
          <EmptyState title="No judge reads this agent's runs">
            A run that throws no error can still be wrong. A judge passes or fails runs as they arrive, so
            that a patch with worse answers is rolled back.{" "}
            {canOperate ? "Add one below." : "An operator can add one."}
          </EmptyState>
        </Card>
      )}
      {judges.map((judge, index) => (
        <JudgeCard
          key={judge.id}
          judge={judge}
          agreement={agreements[index]!}
          allowed={allowance(judge.dailyCap, now, isRollout)}
          {...{ canOperate, hasModel, isRollout }}
        />
      ))}
      {canOperate && (
        <Card title="New judge">
          <JudgeForm key={judges.length} agentId={agent.id} hasModel={hasModel} />
        </Card>
      )}
    </>
  );
}
