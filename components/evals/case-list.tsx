import type { ReactNode } from "react";
import { ActionDialog } from "@/components/ui/action-dialog";
import { Badge } from "@/components/ui/badge";
import { Field, Input, Textarea } from "@/components/ui/field";
import { Link } from "@/components/ui/link";
import { suitePath, tracePath, withQuery } from "@/lib/platform/core/paths";
import { FAILURE_LABELS, type Case } from "@/lib/evaluate/case";

export function CaseList({
  suite,
  cases,
  canOperate,
}: {
  suite: string;
  cases: Case[];
  canOperate: boolean;
}): ReactNode {
  const path = `${suitePath(suite)}/cases`;
  return (
    <ul className="divide-y">
      {cases.map(({ id, input, hint, reference, failureLabels, requiredEvidence, metadata }) => (
        <li key={id} className="flex flex-wrap items-center gap-2 px-4 py-2.5">
          <div className="min-w-0 flex-1 basis-64">
            <p className="line-clamp-2 font-medium wrap-anywhere">
              {[input].flat().join(" → ").slice(0, 400)}
            </p>
            <p className="flex flex-wrap items-center gap-x-3 text-xs/6 text-muted wrap-anywhere">
              {metadata?.traceId === id ? (
                <Link href={tracePath(id)} className="link">
                  From a trace
                </Link>
              ) : (
                <code>{id}</code>
              )}
              {reference && <span>Reference: {reference.slice(0, 200)}</span>}
              {typeof metadata?.failure === "string" && <span>Failed: {metadata.failure.slice(0, 200)}</span>}
              {hint && <span>Hint: {hint.slice(0, 200)}</span>}
              {Boolean(requiredEvidence?.length) && (
                <span>Requires: {requiredEvidence!.join(", ").slice(0, 200)}</span>
              )}
              {failureLabels?.map((label) => (
                <Badge key={label} label={label.replaceAll("_", " ")} />
              ))}
            </p>
          </div>
          {canOperate && metadata?.traceId === id && (
            <ActionDialog
              label="Edit"
              title="What should a good answer hold?"
              description="Your grader gets the hint."
              confirm="Save case"
              path={path}
              body={{ traceId: id }}
              lists={["failureLabels", "requiredEvidence"]}
            >
              <Field label="Hint">
                <Input name="hint" defaultValue={hint ?? ""} />
              </Field>
              <Field
                label="Required evidence"
                hint="Texts that the output or a tool call must hold, one on each line."
              >
                <Textarea name="requiredEvidence" rows={2} defaultValue={requiredEvidence?.join("\n")} />
              </Field>
              <Field
                label="Failure labels"
                hint={`One on each line: ${FAILURE_LABELS.join(", ")}, or your own.`}
              >
                <Textarea name="failureLabels" rows={2} defaultValue={failureLabels?.join("\n")} />
              </Field>
            </ActionDialog>
          )}
          {canOperate && (
            <ActionDialog
              label="Remove"
              variant="quiet"
              title="Remove this case?"
              description="Past evals keep their results for it."
              confirm="Remove case"
              method="DELETE"
              path={withQuery(path, { caseId: id })}
            />
          )}
        </li>
      ))}
    </ul>
  );
}
