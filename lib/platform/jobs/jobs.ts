import { and, desc, eq, gte, lte, or } from "drizzle-orm";
import { jobs, type Database, type Reader } from "@/db";
import type { WriteContext } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { MINUTE } from "@/lib/platform/core/time";

export type Job = typeof jobs.$inferSelect;

/** Longer than any attempt takes. If its server dies, another takes the job up after this. */
export const JOB_LEASE = 10 * MINUTE;

/** Gives the job's id. If the same job is pending, or was added after `unlessSince`, that one stands for it. */
export async function enqueueJob(
  { tx, actor, identity, now }: WriteContext,
  kind: Job["kind"],
  agentId: string,
  subject: string,
  unlessSince = now + 1,
): Promise<string> {
  const same = and(eq(jobs.agentId, agentId), eq(jobs.subject, subject), eq(jobs.kind, kind));
  const [known] = await tx
    .select({ id: jobs.id })
    .from(jobs)
    .where(and(same, or(eq(jobs.status, "pending"), gte(jobs.createdAt, unlessSince))))
    .limit(1);
  if (known) return known.id;
  const id = newId();
  await tx.insert(jobs).values({
    id,
    kind,
    agentId,
    subject,
    status: "pending",
    actor,
    identity,
    createdAt: now,
    nextAttemptAt: now,
  });
  return id;
}

export async function claimJob(db: Database, now: number): Promise<Job | undefined> {
  const [due] = await db.read
    .select()
    .from(jobs)
    .where(and(eq(jobs.status, "pending"), lte(jobs.nextAttemptAt, now)))
    .orderBy(jobs.nextAttemptAt)
    .limit(1);
  if (!due) return undefined;
  const [claimed] = await db.write(async (tx) =>
    tx
      .update(jobs)
      .set({ attempts: due.attempts + 1, nextAttemptAt: now + JOB_LEASE })
      .where(and(eq(jobs.id, due.id), eq(jobs.attempts, due.attempts)))
      .returning(),
  );
  return claimed;
}

export async function updateJob(
  { tx }: WriteContext,
  { id }: Job,
  set: Partial<Pick<Job, "status" | "note" | "nextAttemptAt">>,
): Promise<void> {
  await tx.update(jobs).set(set).where(eq(jobs.id, id));
}

/** The newest job of each kind on one subject or, with none, the agent's newest suggestions. */
export async function latestJobs(db: Reader, agentId: string, subject?: string): Promise<Job[]> {
  const rows = await db
    .select()
    .from(jobs)
    .where(
      and(
        eq(jobs.agentId, agentId),
        subject === undefined ? eq(jobs.kind, "suggest") : eq(jobs.subject, subject),
      ),
    )
    .orderBy(desc(jobs.id))
    .limit(20);
  return rows.filter(
    (job, index) =>
      rows.findIndex((other) => other.kind === job.kind && other.subject === job.subject) === index,
  );
}
