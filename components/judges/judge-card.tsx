import type { ReactNode } from "react";
import { ActionDialog } from "@/components/ui/action-dialog";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { Stats } from "@/components/ui/stats";
import type { Agreement } from "@/lib/diagnose/judges/agreement";
import type { Judge, JudgeDefinition } from "@/lib/diagnose/judges/judge";
import { formatCost, formatCount, formatPercent } from "@/lib/platform/core/format";
import { stringifyJson } from "@/lib/platform/core/json";
import { shellWord } from "@/lib/platform/core/text";
import { AgreementSummary } from "./agreement-summary";
import { JudgeForm } from "./judge-form";
import { describeSpend } from "./labels";

interface Props {
  judge: Judge;
  agreement: Agreement;
  /** How many runs a rubric may have judged today, by now. */
  allowed: number;
  canOperate: boolean;
  hasModel: boolean;
  isRollout: boolean;
}

function describe(definition: JudgeDefinition): string {
  if (definition.kind === "rubric") return definition.rubric;
  if (definition.kind === "json-schema")
    return `The reply must fit the schema ${stringifyJson(definition.schema)}`;
  const match = definition.kind === "regex" ? `match ${definition.pattern}` : `contain "${definition.text}".`;
  return `The reply must ${definition.negate ? "not " : ""}${match}`;
}

function JudgeActions({ judge: { id, name, enabled } }: Pick<Props, "judge">): ReactNode {
  return (
    <>
      {enabled && (
        <ActionDialog
          label="Turn off"
          title={`Turn off ${name}?`}
          description="It scores no more runs, and its score no longer counts."
          confirm="Turn off"
          method="PATCH"
          path={`/judges/${id}`}
          body={{ enabled: false }}
        />
      )}
      <ActionDialog
        label="Delete"
        variant="danger"
        title={`Delete ${name}?`}
        description="The scores that it gave stay on their runs, and no longer count."
        confirm="Delete"
        method="DELETE"
        path={`/judges/${id}`}
      />
    </>
  );
}

export function JudgeCard({ judge, agreement, allowed, canOperate, hasModel, isRollout }: Props): ReactNode {
  const { agentId, name, scoreName, definition, enabled, counts, today, last30Days, lastError } = judge;
  const isRubric = definition.kind === "rubric";
  return (
    <Card
      title={
        <span className="flex flex-wrap items-center gap-2">
          {scoreName}
          <Badge label={enabled ? "On" : "Off"} tone={enabled ? "good" : "neutral"} />
          {enabled && <Badge label={counts ? "Counts" : "Only shown"} tone={counts ? "info" : "neutral"} />}
        </span>
      }
      aside={canOperate && <JudgeActions judge={judge} />}
    >
      <p className="line-clamp-6 whitespace-pre-line wrap-anywhere">{describe(definition)}</p>
      {enabled && lastError && (
        <Notice tone="warn" title="Its last try gave no score.">
          {lastError}
        </Notice>
      )}
      {enabled && isRubric && today.judged + today.failed >= allowed && (
        <Notice tone={isRollout ? "warn" : "info"} title="It has reached its cap for now.">
          {isRollout
            ? "The rollout gets no more of its scores until midnight UTC, unless the daily cap is raised."
            : "It goes on next hour. Lower the sample or raise the daily cap for an even cover."}
        </Notice>
      )}
      <Stats
        items={[
          {
            label: enabled && isRollout ? "Sample, in this rollout" : "Sample",
            value: formatPercent(enabled && isRollout ? 1 : judge.sampleRate),
          },
          { label: "Judged today", value: formatCount(today.judged) },
          { label: "No score today", value: formatCount(today.failed) },
          ...(isRubric
            ? [
                { label: "Daily cap", value: formatCount(judge.dailyCap) },
                { label: "Tokens today", value: formatCount(today.inputTokens + today.outputTokens) },
                { label: "Cost today", value: formatCost(today.costUsd) },
              ]
            : []),
        ]}
      />
      <p className="text-xs text-muted wrap-anywhere">
        Last 30 days: {formatCount(last30Days.judged)} judged{isRubric && `, ${describeSpend(last30Days)}`}.
        {last30Days.inputTokens > 0 &&
          last30Days.costUsd === null &&
          " Add the model under Settings, Prices to see its cost."}
        <span className="block">
          In an eval: <code>--grader {shellWord(`saved:${agentId}/${name}`)}</code>
        </span>
      </p>
      <AgreementSummary agentId={agentId} agreement={agreement} />
      {canOperate && (
        <details className="border-t pt-3">
          <summary className="cursor-pointer font-medium">
            {enabled ? "Edit or try" : "Edit, try or turn on"}
          </summary>
          <div className="mt-3">
            <JudgeForm key={judge.revision} {...{ agentId, hasModel, judge }} />
          </div>
        </details>
      )}
    </Card>
  );
}
