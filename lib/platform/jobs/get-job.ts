import { z } from "zod";
import { jobs, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { Refusal } from "@/lib/platform/core/errors";
import { isoTime, toIso } from "@/lib/platform/core/time";

export const jobSchema = z.object({
  id: z.string(),
  kind: z.enum(jobs.kind.enumValues),
  agentId: z.string(),
  status: z.enum(jobs.status.enumValues),
  note: z.string().nullable().describe("Why it failed, or why it is being tried again"),
  createdAt: isoTime,
});

export type JobReport = z.infer<typeof jobSchema>;

export const queuedSchema = z.object({ jobId: z.string().describe("For GET /jobs/{id}") });

export async function getJob(db: Reader, id: string): Promise<JobReport> {
  const job = await findRow(db, jobs, "id", id);
  if (!job) throw new Refusal("not_found", `There is no job "${id}".`);
  const { kind, agentId, status, note, createdAt } = job;
  return { id, kind, agentId, status, note, createdAt: toIso(createdAt) };
}
