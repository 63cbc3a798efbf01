import type { ReactNode } from "react";
import { ActionButton } from "@/components/ui/action-button";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { plural } from "@/lib/platform/core/format";
import { agentPath, suitePath } from "@/lib/platform/core/paths";
import type { ProblemView } from "@/lib/views/problem-view";

interface Props {
  agentId: string;
  view: ProblemView;
  canOperate: boolean;
}

export function CasesCard({ agentId, view: { problem, suite, next }, canOperate }: Props): ReactNode {
  return (
    <Card title="Cases">
      <p className={suite ? undefined : "text-muted"}>
        {suite
          ? `${plural(suite.failing, "case")} from runs that had this problem, and ${suite.passing} from runs that passed.`
          : "Make eval cases of this problem's runs, so that the gate can see a cure, and of runs that passed, so that it can see a break."}
      </p>
      {suite?.passing === 0 && (
        <Notice tone="warn">
          No passing run has an input and an answer yet, so these cases cannot show what a fix breaks.
        </Notice>
      )}
      {suite?.failing === 0 && (
        <Notice tone="info">
          No run of this problem can be replayed, so the gate can show a break, but not a cure.
        </Notice>
      )}
      <div className="flex flex-wrap gap-2">
        {canOperate && (
          <ActionButton
            label={suite ? "Add newer runs" : "Make cases"}
            variant={next === "cases" ? "primary" : "plain"}
            path={`${agentPath(agentId)}/cases`}
            body={{ problemKey: problem.key }}
          />
        )}
        {suite && <ButtonLink href={suitePath(suite.name)}>Read the cases</ButtonLink>}
      </div>
    </Card>
  );
}
