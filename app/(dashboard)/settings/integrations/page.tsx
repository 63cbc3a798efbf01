import type { ReactNode } from "react";
import { OperatorsOnly } from "@/components/access/operators-only";
import { IntegrationCard } from "@/components/settings/integration-card";
import { Field, Input, Select } from "@/components/ui/field";
import { SECOND } from "@/lib/platform/core/time";
import { baseUrlOf, DEFAULT_TIMEOUT, MAX_TIMEOUT } from "@/lib/platform/models/settings";
import { getIntegration } from "@/lib/release/integrations";
import { visit } from "../../visit";

export const metadata = { title: "Integrations" };

export default async function IntegrationsPage(): Promise<ReactNode> {
  const { db, canOperate, caller } = await visit("operate");
  if (!canOperate || caller.scope)
    return <OperatorsOnly action="set up integrations" ofAllAgents={canOperate} />;
  const [model, github] = [await getIntegration(db, "model"), await getIntegration(db, "github")];
  return (
    <>
      <IntegrationCard
        title="Model"
        path="/integrations/model"
        current={model && `${model.model}, at ${baseUrlOf(model).host}`}
        description="It suggests fixes, reviews patches and judges runs, and so is sent config text and parts of traces. Everything else works without it."
        numbers={{ maxCalls: 1, maxOutputTokens: 1, timeoutMs: SECOND }}
      >
        <Field label="Provider">
          <Select name="provider" defaultValue={model?.provider}>
            <option value="anthropic">Anthropic</option>
            <option value="openai">OpenAI</option>
            <option value="openai-compatible">OpenAI-compatible, local ones too</option>
          </Select>
        </Field>
        <Field label="Model name">
          <Input name="model" required defaultValue={model?.model} />
        </Field>
        <Field label="Base URL" hint="Up to and including /v1. Empty for Anthropic or OpenAI itself.">
          <Input name="baseUrl" type="url" defaultValue={model?.baseUrl ?? ""} />
        </Field>
        <Field label="API key" hint="Never shown again, so enter it with each change.">
          <Input name="apiKey" type="password" autoComplete="off" />
        </Field>
        <Field label="Calls for one answer, at most">
          <Input name="maxCalls" type="number" defaultValue={model?.maxCalls} placeholder="3" />
        </Field>
        <Field label="Output tokens a call, at most" hint="Reasoning counts too.">
          <Input
            name="maxOutputTokens"
            type="number"
            defaultValue={model?.maxOutputTokens}
            placeholder="4000"
          />
        </Field>
        <Field label="Time-out for one answer, in seconds">
          <Input
            name="timeoutMs"
            type="number"
            min={1}
            max={MAX_TIMEOUT / SECOND}
            step="any"
            defaultValue={model?.timeoutMs && model.timeoutMs / SECOND}
            placeholder={String(DEFAULT_TIMEOUT / SECOND)}
          />
        </Field>
      </IntegrationCard>
      <IntegrationCard
        title="GitHub"
        path="/integrations/github"
        current={github && new URL(github.baseUrl).host}
        description="An approved patch to files becomes a draft pull request. Name each agent's repository in its own settings."
      >
        <Field label="Token" hint="With write access to contents, pull requests and issues.">
          <Input name="token" type="password" required autoComplete="off" />
        </Field>
        <Field label="API URL">
          <Input
            name="baseUrl"
            type="url"
            defaultValue={github?.baseUrl}
            placeholder="https://api.github.com"
          />
        </Field>
      </IntegrationCard>
    </>
  );
}
