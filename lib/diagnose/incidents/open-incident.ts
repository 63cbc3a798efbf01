import { z } from "zod";
import { incidents } from "@/db";
import { getAgent } from "@/lib/agents/get-agent";
import { commonestFailure } from "@/lib/diagnose/diagnosis/commonest-failure";
import { getProblemRecord, problemKey } from "@/lib/diagnose/diagnosis/problem-records";
import { scoreExamples } from "@/lib/diagnose/diagnosis/score-problems";
import { citeTraces } from "@/lib/observe/traces/horizon";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { clientId, requiredText } from "@/lib/platform/core/text";
import { toIso } from "@/lib/platform/core/time";
import { appendEvent } from "@/lib/platform/events/append-event";
import { refuseForeignTraces } from "@/lib/observe/traces/foreign-traces";
import { requireAgent } from "@/lib/platform/access/scope";
import { presentIncident, type Incident, type IncidentRow } from "./incident";

type NewIncident = Pick<IncidentRow, "agentId" | "kind" | "title" | "summary" | "startedAt"> &
  Pick<Incident, "evidence"> & { problemKey?: string | null };

export const incidentInput = z.object({
  agentId: clientId,
  title: requiredText(200),
  summary: requiredText(5000),
  problemKey: problemKey.nullish().describe("The problem that it is about, whose runs become its evidence"),
  traceIds: z.array(clientId).max(50).nullish(),
});

/** For trouble that a person sees and the detectors do not. */
export function openIncident(
  context: Context,
  { traceIds, ...input }: z.infer<typeof incidentInput>,
): Promise<Incident> {
  return transact(context, async (write) => {
    requireAgent(write.scope ?? null, input.agentId);
    await refuseForeignTraces(write, traceIds ?? []);
    const [agent, key] = [await getAgent(write.tx, input.agentId), input.problemKey];
    const examples = key
      ? ((await scoreExamples(write.tx, agent, key, write.now)) ??
        (await getProblemRecord(write.tx, agent.id, key)).traceIds)
      : [];
    const evidence = { changes: [], traceIds: traceIds ?? examples };
    return insertIncident(write, { ...input, kind: "manual", startedAt: write.now, evidence });
  });
}

export async function insertIncident(write: WriteContext, incident: NewIncident): Promise<Incident> {
  const { agentId, kind, title, summary, startedAt, evidence } = incident;
  const key = incident.problemKey ?? (await commonestFailure(write.tx, agentId, evidence.traceIds))?.key;
  await citeTraces(write.tx, evidence.traceIds);
  const [row] = await write.tx
    .insert(incidents)
    .values({ ...incident, problemKey: key, id: newId(), status: "open", openedAt: write.now })
    .returning();
  await appendEvent(write, "incident.opened", agentId, {
    summary: [`${title}.`, summary, ...evidence.changes.map((change) => change.text)].join(" "),
    incidentId: row!.id,
    kind,
    startedAt: toIso(startedAt),
    ...evidence,
  });
  return presentIncident(row!);
}
