import { eq } from "drizzle-orm";
import { integrations, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import type { Agent } from "@/lib/agents/get-agent";
import { transact, type Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { appendEvent } from "@/lib/platform/events/append-event";
import type { GithubSettings, Repository } from "@/lib/release/github/repository";
import type { ModelSettings } from "@/lib/platform/models/settings";
import { decrypt, encrypt } from "@/lib/platform/secrets/encryption";

interface Integrations {
  model: ModelSettings;
  github: GithubSettings;
}

export async function getIntegration<Name extends keyof Integrations>(
  db: Reader,
  name: Name,
): Promise<Integrations[Name] | null> {
  const row = await findRow(db, integrations, "name", name);
  return row ? decrypt<Integrations[Name]>(row.value, name) : null;
}

/** It is replaced whole, so a stored secret can never be pointed at a new address. Null removes it. */
export function setIntegration<Name extends keyof Integrations>(
  context: Context,
  name: Name,
  value: Integrations[Name] | null,
): Promise<Record<string, never>> {
  return transact(context, async (write) => {
    await write.tx.delete(integrations).where(eq(integrations.name, name));
    if (value) await write.tx.insert(integrations).values({ name, value: encrypt(value, name) });
    await appendEvent(write, "integration.changed", null, {
      summary: `${value ? "Set up" : "Removed"} ${name === "model" ? "the model" : "GitHub"}.`,
      name,
    });
    return {};
  });
}

export async function requireModel(db: Reader): Promise<ModelSettings> {
  const model = await getIntegration(db, "model");
  if (!model)
    throw new Refusal(
      "conflict",
      "No model is set up. An operator can add one under Settings, Integrations.",
    );
  return model;
}

export async function requireGithub(db: Reader): Promise<GithubSettings> {
  const github = await getIntegration(db, "github");
  if (!github)
    throw new Refusal(
      "conflict",
      "GitHub is not set up. An operator can add it under Settings, Integrations.",
    );
  return github;
}

export async function requireRepository(
  db: Reader,
  { id, settings: { repository } }: Agent,
): Promise<Repository> {
  const github = await requireGithub(db);
  if (!repository.name)
    throw new Refusal("conflict", `The agent "${id}" has no repository. Name one in its settings.`);
  return { ...github, name: repository.name, branch: repository.branch };
}
