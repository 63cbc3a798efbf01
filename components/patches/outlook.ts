import { plural } from "@/lib/platform/core/format";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { forecast, type Forecast, type ForecastPlan } from "@/lib/release/guard/forecast";
import type { Outlook } from "@/lib/views/rollout-outlook";

export const BUSY_SHARE = 0.25;

export function isBusy({ traffic, plan }: Outlook): boolean {
  if (!traffic) return false;
  const { ms, isWithinLimits } = forecast(traffic, { ...plan, share: BUSY_SHARE });
  return isWithinLimits && ms <= HOUR;
}

export function describeOutlook({ traffic, plan }: Outlook, share: number, prove: boolean): string {
  if (!traffic) return "This agent has too few recent runs to tell how long a verdict would take.";
  if (!(share > 0 && share <= 1)) return "Enter a share to see how long a verdict would take.";
  const chosen = { ...plan, share, prove };
  return describeForecast(forecast(traffic, chosen), chosen, traffic.inSessions ? "session" : "run");
}

export function describeForecast(
  { units, ms, isWithinLimits, smallestHarm }: Forecast,
  { maxRuns, maxHours }: Pick<ForecastPlan, "maxRuns" | "maxHours">,
  unit: "run" | "session",
): string {
  const candidates = (count: number): string => plural(count, `candidate ${unit}`);
  const limit = units > maxRuns ? candidates(maxRuns) : `${maxHours} h`;
  const wait = Number.isFinite(ms)
    ? `about ${roughTime(ms)} (${candidates(Math.ceil(Number(units.toPrecision(2))))})`
    : "too long";
  const time = isWithinLimits
    ? `At this agent's traffic, a verdict on a harmless patch takes ${wait}.`
    : `At this agent's traffic, a verdict on a harmless patch would take ${wait}. That is past the limit of ${limit}, so expect to decide yourself.`;
  const harm =
    smallestHarm === null
      ? "No fall in success would be caught reliably."
      : `A fall in success of ${plural(Math.max(Math.round(smallestHarm * 100), 1), "point")} or more is rolled back nine times in ten.`;
  return `${time} ${harm}`;
}

function roughTime(ms: number): string {
  if (ms < 1.5 * HOUR) return plural(Math.max(Math.round(ms / MINUTE), 1), "minute");
  return ms < 2 * DAY ? plural(Math.round(ms / HOUR), "hour") : plural(Math.round(ms / DAY), "day");
}
