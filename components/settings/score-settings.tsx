"use client";

import { useId, useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Checkbox, Field, Input, Select } from "@/components/ui/field";
import { Form, type Values } from "@/components/ui/form";
import { FormError } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";
import type { ScoreSettings } from "@/lib/agents/settings/scores";
import { agentPath } from "@/lib/platform/core/paths";
import { SettingsGroup } from "./settings-group";

interface Props {
  agentId: string;
  scores: ScoreSettings;
  /** Names that the agent's runs have had scores of. */
  seen: string[];
  canOperate: boolean;
}

export function ScoreSettingsGroup({ agentId, scores, seen, canOperate }: Props): ReactNode {
  const { send, pending, error } = useAction();
  const [added, setAdded] = useState(0);
  const [status, setStatus] = useState("");
  const listId = useId();
  const unused = seen.filter((name) => !Object.hasOwn(scores, name));

  async function set(name: string, setting: object | null, done: string): Promise<boolean> {
    const answer = await send("PATCH", `${agentPath(agentId)}/settings`, { scores: { [name]: setting } });
    setStatus(answer ? `${done} "${name}"` : "");
    return answer !== null;
  }

  async function add({ name = "", better }: Values): Promise<void> {
    if (await set(name.trim(), { better }, "Added")) setAdded(added + 1);
  }

  const save = (name: string, { better, margin, audited }: Values) =>
    set(name, { better, margin: margin ? Number(margin) : null, audited: audited ? true : null }, "Saved");

  return (
    <SettingsGroup
      id="scores"
      title="Scores"
      summary="Which scores count as success does"
      changed={Object.keys(scores).length}
      error={error}
    >
      <p className="text-muted">
        A score named here counts as success does: on the timeline, and in rollouts, incidents and problems.
        Any other is only shown.
      </p>
      {Object.entries(scores).map(([name, { better, margin, audited }]) => (
        <Form
          key={name}
          aria-label={`The score ${name}`}
          onValues={(values) => save(name, values)}
          className="flex flex-col gap-3 border-t pt-3"
        >
          <h3 className="font-medium wrap-anywhere">{name}</h3>
          <fieldset disabled={!canOperate} className="grid items-start gap-4 sm:grid-cols-3">
            <Direction better={better} />
            <Field
              label="Margin"
              hint="The change for the worse to tolerate in a rollout, in the score's own units"
            >
              <Input
                name="margin"
                type="number"
                min={0}
                step="any"
                defaultValue={margin}
                placeholder="Default"
              />
            </Field>
            <div className="sm:pt-4">
              <Checkbox
                name="audited"
                label="Correct this judge by people's reviews in a rollout"
                defaultChecked={audited}
              />
            </div>
          </fieldset>
          {canOperate && (
            <div className="flex justify-end gap-2">
              <Button
                type="button"
                variant="quiet"
                disabled={pending}
                onClick={() => set(name, null, "Removed")}
              >
                Stop counting
              </Button>
              <Button type="submit" disabled={pending}>
                Save
              </Button>
            </div>
          )}
        </Form>
      ))}
      {canOperate ? (
        <Form
          key={added}
          aria-label="Count a score"
          onValues={add}
          className="grid items-end gap-4 border-t pt-3 sm:grid-cols-3"
        >
          <Field label="Score name">
            <Input
              name="name"
              required
              maxLength={100}
              list={listId}
              autoComplete="off"
              placeholder={unused[0] && `Such as ${unused[0]}`}
            />
          </Field>
          <datalist id={listId}>
            {unused.map((name) => (
              <option key={name} value={name} />
            ))}
          </datalist>
          <Direction better="higher" />
          <Button type="submit" disabled={pending} className="sm:justify-self-start">
            Count this score
          </Button>
        </Form>
      ) : (
        Object.keys(scores).length === 0 && (
          <p className="text-muted">No score counts yet. An operator can add one.</p>
        )
      )}
      <FormError error={error} />
      <p role="status" className="text-right text-muted wrap-anywhere empty:sr-only">
        {status}
      </p>
    </SettingsGroup>
  );
}

function Direction({ better }: { better: string }): ReactNode {
  return (
    <Field label="Better when">
      <Select name="better" defaultValue={better}>
        <option value="higher">Higher</option>
        <option value="lower">Lower</option>
      </Select>
    </Field>
  );
}
