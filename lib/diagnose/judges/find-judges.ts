import { and, eq, gt } from "drizzle-orm";
import { judges, judgeUsage, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { getAgent, type Agent } from "@/lib/agents/get-agent";
import { Refusal } from "@/lib/platform/core/errors";
import { DAY, floorTo, toIso } from "@/lib/platform/core/time";
import { addSpend, NO_SPEND, scoreNameOf, type Judge, type JudgeRow, type Spend } from "./judge";

export async function getJudgeRow(db: Reader, id: string): Promise<JudgeRow> {
  const row = await findRow(db, judges, "id", id);
  if (!row) throw new Refusal("not_found", `There is no judge with the id "${id}".`);
  return row as JudgeRow;
}

export async function judgeRowsOf(db: Reader, agentId: string): Promise<JudgeRow[]> {
  return (await db.select().from(judges).where(eq(judges.agentId, agentId)).orderBy(judges.id)) as JudgeRow[];
}

/** Over the last UTC days, today included. */
export async function spendOf(db: Reader, judgeId: string, now: number, days = 1): Promise<Spend> {
  const rows = await db
    .select()
    .from(judgeUsage)
    .where(and(eq(judgeUsage.judgeId, judgeId), gt(judgeUsage.day, floorTo(now, DAY) - days * DAY)));
  return rows.reduce(addSpend, NO_SPEND);
}

async function presentJudge(db: Reader, agent: Agent, row: JudgeRow, now: number): Promise<Judge> {
  const { id, agentId, name, revision, definition, enabled, sampleRate, dailyCap, lastError } = row;
  const scoreName = scoreNameOf(row);
  return {
    ...{ id, agentId, name, revision, scoreName, definition, enabled, sampleRate, dailyCap, lastError },
    counts: Object.hasOwn(agent.settings.scores, scoreName),
    createdAt: toIso(row.createdAt),
    today: await spendOf(db, id, now),
    last30Days: await spendOf(db, id, now, 30),
  };
}

export async function getJudge(db: Reader, id: string, now: number): Promise<Judge> {
  const row = await getJudgeRow(db, id);
  return presentJudge(db, await getAgent(db, row.agentId), row, now);
}

export async function listJudges(db: Reader, agentId: string, now: number): Promise<Judge[]> {
  const agent = await getAgent(db, agentId);
  return Promise.all((await judgeRowsOf(db, agentId)).map((row) => presentJudge(db, agent, row, now)));
}
