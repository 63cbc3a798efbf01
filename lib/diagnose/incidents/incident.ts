import { z } from "zod";
import { incidents } from "@/db";
import { isoTime, toIso } from "@/lib/platform/core/time";

export type IncidentRow = typeof incidents.$inferSelect;

export const incidentStatus = z.enum(incidents.status.enumValues);

const shiftSchema = z.object({ kind: z.enum(["version", "model", "tool", "error"]), text: z.string() });

const evidenceSchema = z.object({
  changes: z.array(shiftSchema).describe("What differed between the runs before and after the start"),
  traceIds: z.array(z.string()),
});

export const incidentSchema = z
  .object({
    id: z.string(),
    agentId: z.string(),
    kind: z.enum(incidents.kind.enumValues),
    status: incidentStatus,
    title: z.string(),
    summary: z.string(),
    startedAt: isoTime.describe("An estimate"),
    openedAt: isoTime,
    closedAt: isoTime.nullable(),
    closedReason: z.string().nullable(),
    rootCause: z.string().nullable(),
    problemKey: z.string().nullable().describe('For the kind `score`, "score:" and the name of the score'),
    patchId: z.string().nullable().describe("The patch that Ratchet proposed for it, if it did"),
    evidence: evidenceSchema,
  })
  .meta({ id: "Incident" });

export type Shift = z.infer<typeof shiftSchema>;
export type Incident = z.infer<typeof incidentSchema>;

export function presentIncident(row: IncidentRow): Incident {
  return {
    ...row,
    startedAt: toIso(row.startedAt),
    openedAt: toIso(row.openedAt),
    closedAt: toIso(row.closedAt),
    evidence: row.evidence as Incident["evidence"],
  };
}
