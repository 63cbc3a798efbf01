import type { ReactNode } from "react";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-block";
import { Notice } from "@/components/ui/notice";
import { gateOutcome, type Gate } from "@/lib/evaluate/gate-verdict";
import { evalPath, withQuery } from "@/lib/platform/core/paths";
import type { Patch } from "@/lib/release/patches/patch";

const TONES = { Passed: "good", Failed: "bad", Inconclusive: "warn" } as const;

function GateResult({ gate }: { gate: Gate }): ReactNode {
  const { suite, summary, reasons, inconclusive, baseEvalId, candidateEvalId } = gate;
  const outcome = gateOutcome(gate);
  return (
    <Notice
      tone={TONES[outcome]}
      title={`${outcome}${inconclusive ? " on" : ""} "${suite}".`}
      action={
        <ButtonLink href={withQuery(evalPath(candidateEvalId), { against: baseEvalId })}>
          Compare cases
        </ButtonLink>
      }
    >
      {[...reasons, summary].join(" ")}
      {gate.passed &&
        gate.margin !== undefined &&
        ` The margin was ${Number((gate.margin * 100).toFixed(1))} points.`}
      {inconclusive && (
        <>
          {" "}
          That is no pass: add cases, or run the gate with a higher{" "}
          <code className="whitespace-nowrap">--max-trials</code>.
        </>
      )}
    </Notice>
  );
}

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
      {gates.map((gate) => (
        <GateResult key={gate.suite} gate={gate} />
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
