import type { ReactNode } from "react";
import { JobNotices } from "@/components/jobs/job-notices";
import { ActionButton } from "@/components/ui/action-button";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import type { Agent } from "@/lib/agents/get-agent";
import { agentPath, withQuery } from "@/lib/platform/core/paths";
import type { ProblemView } from "@/lib/views/problem-view";
import { AllowEdits } from "./allow-edits";

interface Props {
  agent: Agent;
  view: ProblemView;
  now: number;
}

export function AskFixCard({ agent, view, now }: Props): ReactNode {
  const { problem, fix, gate, next, model, lockedTexts, jobs } = view;
  if (agent.stableVersion === null) {
    return (
      <Card title="Fix">
        <p className="text-muted">
          A fix changes an agent&apos;s config, and this agent has none yet.{" "}
          <Link href="/connect" className="link">
            Register one
          </Link>{" "}
          with its prompt, through the SDK or the API.
        </p>
      </Card>
    );
  }
  const writePath = withQuery("/patches/new", { agentId: agent.id, problemKey: problem.key });
  const write = <ButtonLink href={writePath}>Write a patch</ButtonLink>;
  return (
    <Card title={fix ? "Another fix" : "Fix"}>
      <JobNotices jobs={jobs} now={now} />
      <p className="text-muted">
        {!model ? (
          <>
            Write the fix yourself, or{" "}
            <Link href="/settings/integrations" className="link">
              set up a model
            </Link>{" "}
            to suggest one.
          </>
        ) : lockedTexts?.length === 0 ? (
          "This agent's config has no text for a model to edit, so write the fix yourself."
        ) : (
          `The model ${model.name} reads this problem's runs, low scores, reviewers' notes and earlier fixes${gate?.passed === false ? ", with why the gate did not pass them" : ""}. Its patch waits for you.`
        )}
      </p>
      {model && lockedTexts?.length ? (
        <AllowEdits agentId={agent.id} problemKey={problem.key} paths={lockedTexts}>
          {write}
        </AllowEdits>
      ) : (
        <div className="flex flex-wrap gap-2">
          {model && !lockedTexts && (
            <ActionButton
              label="Suggest a fix"
              variant={next === "fix" ? "primary" : "plain"}
              path={`${agentPath(agent.id)}/suggestions`}
              body={{ subject: problem.key }}
              busy={jobs.some(({ status }) => status === "pending")}
            />
          )}
          {write}
        </div>
      )}
    </Card>
  );
}
