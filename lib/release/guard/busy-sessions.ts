/** The busiest sessions with their runs, in bounded space. A count is never too high (Misra-Gries). */
export type BusySessions = [id: string, runs: number][];

const COUNTERS = 50;

export function countSession(sessions: BusySessions, id: string): BusySessions {
  const known = sessions.find(([other]) => other === id);
  if (known) known[1] += 1;
  else if (sessions.length < COUNTERS) sessions.push([id, 1]);
  else return sessions.filter((entry) => (entry[1] -= 1) > 0);
  return sessions;
}

export function busiestCounts(sessions: BusySessions, count: number): number[] {
  return sessions
    .map(([, runs]) => runs)
    .sort((a, b) => b - a)
    .slice(0, count);
}
