import { and, eq, gte, isNull, min, or } from "drizzle-orm";
import { z } from "zod";
import { agents, incidents, type Reader } from "@/db";
import { clientId } from "@/lib/platform/core/text";
import { DAY } from "@/lib/platform/core/time";

const PERIOD_DAYS = { week: 7, month: 30, year: 365, all: Infinity };

export const streakQuery = z.object({
  agentId: clientId.optional(),
  period: z.enum(["week", "month", "year", "all"]).default("month"),
});

export const streaksSchema = z.object({
  incidents: z.int(),
  daysSinceLast: z
    .number()
    .nullable()
    .describe("0 during an incident, and null if there was none in the period"),
  longestStreakDays: z.number().nullable().describe("The longest time with no incident"),
});

export type Streaks = z.infer<typeof streaksSchema>;

function streaksOf(
  spans: { startedAt: number; closedAt: number | null }[],
  from: number,
  now: number,
): Streaks {
  let [calmSince, longest] = [from, 0];
  for (const { startedAt, closedAt } of spans.toSorted((a, b) => a.startedAt - b.startedAt)) {
    longest = Math.max(longest, startedAt - calmSince);
    calmSince = Math.max(calmSince, closedAt ?? now);
  }
  const days = (ms: number) => Math.floor((Math.max(ms, 0) / DAY) * 10) / 10;
  return {
    incidents: spans.length,
    daysSinceLast: spans.length > 0 ? days(now - calmSince) : null,
    longestStreakDays: days(Math.max(longest, now - calmSince)),
  };
}

/** For one agent or the fleet. Time before there was an agent is no streak. */
export async function incidentStreaks(
  db: Reader,
  { agentId, period }: z.output<typeof streakQuery>,
  now: number,
): Promise<Streaks> {
  const [first] = await db
    .select({ at: min(agents.createdAt) })
    .from(agents)
    .where(agentId === undefined ? undefined : eq(agents.id, agentId));
  if (first?.at == null) return { incidents: 0, daysSinceLast: null, longestStreakDays: null };
  const from = Math.max(first.at, now - PERIOD_DAYS[period] * DAY);
  const spans = await db
    .select({ startedAt: incidents.startedAt, closedAt: incidents.closedAt })
    .from(incidents)
    .where(
      and(
        agentId === undefined ? undefined : eq(incidents.agentId, agentId),
        or(isNull(incidents.closedAt), gte(incidents.closedAt, from)),
      ),
    );
  return streaksOf(spans, from, now);
}
