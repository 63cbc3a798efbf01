import { and, eq, max } from "drizzle-orm";
import { z } from "zod";
import { cases, suites, traces } from "@/db";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { plural } from "@/lib/platform/core/format";
import { nestsDeeperThan } from "@/lib/platform/core/json";
import { clientId, storable } from "@/lib/platform/core/text";
import { appendEvent } from "@/lib/platform/events/append-event";
import { getTrace } from "@/lib/observe/traces/get-trace";
import { findRow } from "@/db/find-row";
import { refuseForeignTraces } from "@/lib/observe/traces/foreign-traces";
import { agentPatterns, covers, narrow, unite, type Scope } from "@/lib/platform/access/scope";
import { caseSchema, type Case } from "./case";
import { caseFromTrace } from "./case-from-trace";
import { checkOf } from "./replay-check";

export const suiteInput = z.object({
  cases: z
    .array(
      caseSchema.refine(
        ({ metadata }) => !nestsDeeperThan(metadata, 32),
        "metadata must not nest deeper than 32 levels",
      ),
    )
    .max(10_000)
    .refine((all) => new Set(all.map(({ id }) => storable(id))).size === all.length, "has an id twice"),
  agents: agentPatterns
    .nullish()
    .describe(
      "The agents that a key must reach to use it. By default as before, or all that its maker reaches",
    ),
});

export const newCaseInput = caseSchema
  .pick({ hint: true, reference: true, failureLabels: true, requiredEvidence: true })
  .extend({ traceId: clientId });

/** The scope of the suite of this name, or undefined if there is none. Refuses a name that another team has. */
async function storedScope({ tx, scope = null }: WriteContext, suite: string): Promise<Scope | undefined> {
  const row = await findRow(tx, suites, "name", suite);
  if (row && !covers(scope, row.scope as Scope))
    throw new Refusal(
      "forbidden",
      `The suite "${suite}" is for agents outside those that you are limited to.`,
    );
  return row?.scope as Scope | undefined;
}

/** Makes the suite if need be. With cases from an agent's runs, it is only for those who reach that agent. */
async function changed(
  write: WriteContext,
  suite: string,
  summary: string,
  { agentId, agents }: { agentId?: string; agents?: string[] | null } = {},
): Promise<void> {
  const stored = await storedScope(write, suite);
  let scope = agents || stored === undefined ? narrow(write.scope ?? null, agents) : stored;
  if (agentId !== undefined) scope = stored === undefined ? [agentId] : unite(stored, [agentId]);
  await write.tx
    .insert(suites)
    .values({ name: suite, createdAt: write.now, scope })
    .onConflictDoUpdate({ target: suites.name, set: { scope } });
  await appendEvent(write, "suite.changed", agentId ?? null, { summary, suite });
}

export function replaceSuite(
  context: Context,
  suite: string,
  all: Case[],
  agents?: string[] | null,
): Promise<void> {
  return transact(context, (write) => writeSuite(write, suite, all, { agents }));
}

export async function writeSuite(
  write: WriteContext,
  suite: string,
  all: Case[],
  owner: { agentId?: string; agents?: string[] | null },
): Promise<void> {
  await changed(write, suite, `Set the suite "${suite}" to ${plural(all.length, "case")}.`, owner);
  await write.tx.delete(cases).where(eq(cases.suite, suite));
  const rows = all.map((content, position) => ({ suite, id: storable(content.id), position, content }));
  await write.tx.insertNew(cases, ["suite", "id"], rows);
}

/** The case has the trace's id, so adding a trace again only updates its case. */
export function addCaseFromTrace(
  context: Context,
  suite: string,
  { traceId, ...given }: z.output<typeof newCaseInput>,
): Promise<Case> {
  return transact(context, async (write) => {
    await storedScope(write, suite);
    await refuseForeignTraces(write, [traceId]);
    const [old] = await write.tx
      .select({ content: cases.content })
      .from(cases)
      .where(and(eq(cases.suite, suite), eq(cases.id, traceId)));
    const stored = old?.content as Case | undefined;
    // A problem's case holds a check and a reference, which its trace alone would not give again.
    const base = stored && checkOf(stored) ? stored : caseFromTrace(await getTrace(write.tx, traceId));
    const content = { ...base, ...given };
    await changed(write, suite, `Made a case in "${suite}" from the trace ${traceId}.`, {
      agentId: (await findRow(write.tx, traces, "id", traceId))?.agentId,
    });
    const [last] = await write.tx
      .select({ position: max(cases.position) })
      .from(cases)
      .where(eq(cases.suite, suite));
    await write.tx
      .insert(cases)
      .values({ suite, id: content.id, position: (last?.position ?? -1) + 1, content })
      .onConflictDoUpdate({ target: [cases.suite, cases.id], set: { content } });
    return content;
  });
}

export function removeCase(context: Context, suite: string, id: string): Promise<void> {
  return transact(context, async (write) => {
    await storedScope(write, suite);
    const removed = await write.tx
      .delete(cases)
      .where(and(eq(cases.suite, suite), eq(cases.id, id)))
      .returning({ id: cases.id });
    if (removed.length === 0) throw new Refusal("not_found", `The suite "${suite}" has no case "${id}".`);
    await changed(write, suite, `Removed the case "${id}" from "${suite}".`);
  });
}
