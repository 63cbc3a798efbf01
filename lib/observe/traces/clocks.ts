import { z } from "zod";
import { HOUR, MINUTE, SECOND } from "@/lib/platform/core/time";

/** A sender may be this far off without it being worth a word. */
const TOLERANCE = MINUTE;
/**
 * A backlog or a backfill is late too, but its lag changes. A slow clock's stays within `spread` over several
 * batches and `span` of the server's time.
 */
const STEADY = { spread: 10 * SECOND, batches: 3, span: 30 * SECOND };
/** A run that arrives this soon after its end is part of the present. */
const CURRENT = 10 * MINUTE;
const MAX_LAGS = 4;
const SHOWN_FOR = HOUR;

const lagSchema = z.object({ ms: z.number(), batches: z.int(), firstAt: z.number(), lastAt: z.number() });
type Lag = z.infer<typeof lagSchema>;

/** What an agent's runs have shown of its senders' clocks. Several processes may each be off in their own way. */
export const clocksSchema = z
  .object({ ahead: z.object({ ms: z.number(), lastAt: z.number() }).nullable(), lags: z.array(lagSchema) })
  .catch(() => ({ ahead: null, lags: [] }));

export type Clocks = z.infer<typeof clocksSchema>;

const isSteady = ({ batches, firstAt, lastAt }: Lag): boolean =>
  batches >= STEADY.batches && lastAt - firstAt >= STEADY.span;

/** Notes a batch whose newest run ended `ms` ago, and gives how far its sender's clock is behind. */
function noteLag(clocks: Clocks, ms: number, now: number): number {
  if (ms <= TOLERANCE) return 0;
  const known = clocks.lags.find((lag) => Math.abs(lag.ms - ms) <= STEADY.spread);
  const lag = {
    ms: Math.min(known?.ms ?? ms, ms),
    // The pieces of one request arrive together.
    batches: (known?.batches ?? 0) + Number(known?.lastAt !== now),
    firstAt: known?.firstAt ?? now,
    lastAt: now,
  };
  const worth = (each: Lag) => each.lastAt + (isSteady(each) ? SHOWN_FOR : 0);
  const others = clocks.lags.filter((other) => other !== known).sort((a, b) => worth(b) - worth(a));
  clocks.lags = [lag, ...others].slice(0, MAX_LAGS);
  return isSteady(lag) ? lag.ms : 0;
}

/** Of the ends of a sender's runs in one request. */
export interface Extent {
  oldest: number;
  newest: number;
}

/**
 * Moves the ends of one batch's runs to the server's clock, and notes in `clocks` what the batch showed. Where
 * they are a piece of their request, it is judged by the `whole`.
 */
export function correctEnds(clocks: Clocks, runs: { endedAt: number }[], now: number, whole?: Extent): void {
  const lead = runs.reduce((newest, run) => Math.max(newest, run.endedAt), whole?.newest ?? -Infinity) - now;
  // A sender that uploads now and then is late by less than the time that each batch covers.
  const covers =
    now + lead - runs.reduce((oldest, run) => Math.min(oldest, run.endedAt), whole?.oldest ?? Infinity);
  const lag = -lead > covers ? noteLag(clocks, -lead, now) : 0;
  // A run from the future is placed at its arrival, and so must the runs after it be, or it would stay the newest.
  const floor = clocks.ahead?.lastAt ?? -Infinity;
  for (const run of runs) {
    const end = Math.min(run.endedAt + lag, now);
    run.endedAt = end > now - CURRENT ? Math.min(Math.max(end, lead > TOLERANCE ? now : floor), now) : end;
  }
  if (lead > TOLERANCE) clocks.ahead = { ms: lead, lastAt: now };
}

/** How far a sender's clock has lately been ahead of the server's, negative if behind. */
export function clockSkew({ ahead, lags }: Clocks, now: number): number | null {
  const isRecent = ({ lastAt }: { lastAt: number }) => lastAt > now - SHOWN_FOR;
  if (ahead && isRecent(ahead)) return ahead.ms;
  const lag = lags.find((each) => isSteady(each) && isRecent(each));
  return lag ? -lag.ms : null;
}
