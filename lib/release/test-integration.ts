import { z } from "zod";
import { agents, type Reader } from "@/db";
import { isRefusal, Refusal } from "@/lib/platform/core/errors";
import type { GithubSettings } from "@/lib/release/github/repository";
import { requireGithub, requireModel } from "./integrations";

const MAX_REPOSITORIES = 20;

export const testResult = z.object({ error: z.string().nullable().describe("Null if it works") });

async function resultOf(test: Promise<unknown>): Promise<z.infer<typeof testResult>> {
  try {
    await test;
    return { error: null };
  } catch (error) {
    if (isRefusal(error)) return { error: error.message };
    throw error;
  }
}

/** Asks one short question the way that all are asked, so it also finds a model that cannot answer in JSON. */
export async function testModel(db: Reader): Promise<z.infer<typeof testResult>> {
  const settings = await requireModel(db);
  const { askModel } = await import("@/lib/platform/models/ask-model");
  return resultOf(
    askModel(settings, {
      instructions: "This is a test of the connection.",
      trusted: 'Reply with {"ok": true}.',
      untrusted: null,
      answer: z.object({ ok: z.boolean().optional() }),
    }),
  );
}

async function readRepositories(github: GithubSettings, names: string[]): Promise<void> {
  const { connect } = await import("@/lib/release/github/client");
  if (names.length === 0) {
    const answer = z.object({ login: z.string() });
    await connect({ ...github, name: "" }).call({ action: "check the token", route: "GET /user", answer });
  }
  for (const name of names) {
    const { permissions } = await connect({ ...github, name }).call({
      action: `read ${name}`,
      route: "GET /repos/{owner}/{repo}",
      answer: z.object({ full_name: z.string(), permissions: z.object({ push: z.boolean() }).optional() }),
    });
    // An app's installation token is told that it has no permission at all, whatever it has.
    if (permissions?.push === false && !github.token.startsWith("ghs_"))
      throw new Refusal("conflict", `The token can read ${name}, but not write to it.`);
  }
}

/** Reads the repositories that agents name or, with none, the token's user. It writes nothing. */
export async function testGithub(db: Reader): Promise<z.infer<typeof testResult>> {
  const github = await requireGithub(db);
  const rows = await db.select({ settings: agents.settings }).from(agents);
  const names = rows.flatMap(
    ({ settings }) => (settings as { repository?: { name?: string } }).repository?.name ?? [],
  );
  return resultOf(readRepositories(github, [...new Set(names)].slice(0, MAX_REPOSITORIES)));
}
