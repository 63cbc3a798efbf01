import type { ReactNode } from "react";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-block";
import { Notice } from "@/components/ui/notice";
import { evalPath, withQuery } from "@/lib/platform/core/paths";
import type { Patch } from "@/lib/release/patches/patch";

export function GateCard({
  patch: { id, status, gates },
  isRequired,
}: {
  patch: Patch;
  isRequired: boolean;
}): ReactNode {
  if (gates.length === 0 && !(isRequired && status === "proposed")) return null;
  return (
    <Card title="Eval gate">
      {gates.map(({ suite, passed, summary, reasons, baseEvalId, candidateEvalId }) => (
        <Notice
          key={suite}
          tone={passed ? "good" : "bad"}
          title={`${passed ? "Passed" : "Failed"} "${suite}".`}
          action={
            <ButtonLink href={withQuery(evalPath(candidateEvalId), { against: baseEvalId })}>
              Compare cases
            </ButtonLink>
          }
        >
          {[...reasons, summary].join(" ")}
        </Notice>
      ))}
      {gates.length === 0 && (
        <>
          <p className="text-muted">Run your suite on this patch where the agent lives, with an eval key:</p>
          <CodeBlock label="Command">{`ratchet eval gate cases.jsonl --module agent.js --grader contains --patch ${id}`}</CodeBlock>
        </>
      )}
    </Card>
  );
}
