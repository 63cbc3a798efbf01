"use client";

import { useState, type ReactNode } from "react";
import { Button, ButtonLink } from "@/components/ui/button";
import { Checkbox, Field, Input } from "@/components/ui/field";
import { Form, type Values } from "@/components/ui/form";
import { FormError, Notice } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";
import type { Judge, JudgeDefinition } from "@/lib/diagnose/judges/judge";
import { RUBRICS } from "@/lib/diagnose/judges/rubrics";
import { DEFAULT_CAP, defaultRate } from "@/lib/diagnose/judges/defaults";
import type { Preview } from "@/lib/loop/judges/try-judge";
import { agentPath } from "@/lib/platform/core/paths";
import { DefinitionFields, toDefinition, toDraft, type Draft } from "./definition-fields";
import { PreviewList } from "./preview-list";

interface Props {
  agentId: string;
  hasModel: boolean;
  /** The one to change. Without it, the form adds one. */
  judge?: Judge;
}

export function JudgeForm({ agentId, hasModel, judge }: Props): ReactNode {
  const [saving, trying] = [useAction(), useAction({ refresh: false })];
  const [name, setName] = useState(judge?.name ?? "");
  const [draft, setDraft] = useState(toDraft(judge?.definition ?? { kind: "rubric", rubric: "" }));
  const [tried, setTried] = useState<{ draft: Draft; preview: Preview } | null>(null);
  const [fault, setFault] = useState<string | null>(null);
  const [path, isRubric] = [`${agentPath(agentId)}/judges`, draft.kind === "rubric"];

  function readDefinition(): JudgeDefinition | null {
    setFault(null);
    try {
      return toDefinition(draft);
    } catch (error) {
      setFault(`The schema is not JSON: ${(error as Error).message}`);
      return null;
    }
  }

  async function tryOut(): Promise<void> {
    const definition = readDefinition();
    const preview = definition && (await trying.send<Preview>("POST", `${path}/try`, { definition }));
    setTried(preview && { draft, preview });
  }

  async function save({ percent, dailyCap, counts }: Values): Promise<void> {
    const definition = readDefinition();
    if (!definition) return;
    const fields = {
      definition,
      sampleRate: Number(percent) / 100,
      dailyCap: dailyCap ? Number(dailyCap) : undefined,
      enabled: true,
      counts: Boolean(counts),
    };
    await (judge
      ? saving.send("PATCH", `/judges/${judge.id}`, fields)
      : saving.send("POST", path, { ...fields, name }));
  }

  function change(next: Draft, suggested?: string): void {
    setDraft(next);
    if (suggested && !judge && (!name || RUBRICS.some((rubric) => rubric.name === name))) setName(suggested);
  }

  return (
    <Form
      aria-label={judge ? `Edit ${judge.name}` : "New judge"}
      onValues={save}
      className="flex flex-col gap-4"
      autoComplete="off"
    >
      <DefinitionFields draft={draft} onChange={change}>
        <Field
          label="Name"
          hint={judge && "A changed definition scores under a new name, so that series never mix."}
        >
          <Input
            required
            maxLength={80}
            disabled={Boolean(judge)}
            value={name}
            onChange={({ target }) => setName(target.value)}
          />
        </Field>
      </DefinitionFields>
      {isRubric && !hasModel && (
        <Notice
          tone="info"
          title="A rubric needs a model."
          action={<ButtonLink href="/settings/integrations">Set one up</ButtonLink>}
        >
          Rules work without one.
        </Notice>
      )}
      <div className="grid gap-3 md:grid-cols-2">
        <Field label="Sample (% of runs)" hint="During a rollout it judges every run, of both arms.">
          <Input
            key={String(isRubric)}
            name="percent"
            type="number"
            required
            min={0}
            max={100}
            step="any"
            defaultValue={Number(((judge?.sampleRate ?? defaultRate(draft.kind)) * 100).toPrecision(10))}
          />
        </Field>
        {isRubric && (
          <Field label="Daily cap (runs)" hint="Half of it is kept for rollouts.">
            <Input
              name="dailyCap"
              type="number"
              required
              min={2}
              defaultValue={judge?.dailyCap ?? DEFAULT_CAP}
            />
          </Field>
        )}
      </div>
      <Checkbox
        key={`${judge?.enabled} ${judge?.counts}`}
        name="counts"
        label="Count its score in rollouts and incidents"
        hint="A patch that lowers it is rolled back. Otherwise the score is only shown."
        defaultChecked={!judge?.enabled || judge.counts}
      />
      <FormError error={fault ?? saving.error} />
      <FormError error={trying.error} />
      <div className="flex flex-wrap justify-end gap-2">
        <Button disabled={trying.pending || !draft.text.trim()} onClick={tryOut}>
          {trying.pending ? "Judging…" : "Try on 10 recent runs"}
        </Button>
        <Button type="submit" variant="primary" disabled={saving.pending}>
          {judge?.enabled ? "Save" : "Turn on"}
        </Button>
      </div>
      <div aria-live="polite" className="empty:hidden">
        {tried && <PreviewList preview={tried.preview} isStale={tried.draft !== draft} />}
      </div>
    </Form>
  );
}
