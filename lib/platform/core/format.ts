const UNKNOWN = "–";

const whole = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const tenths = new Intl.NumberFormat("en-US", { maximumFractionDigits: 1 });
const threeDigits = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

export function formatCount(count: number | null): string {
  return count === null ? UNKNOWN : whole.format(count);
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

/** Never rounds to 0% or 100% a rate that is neither. */
export function formatPercent(rate: number | null): string {
  if (rate === null) return UNKNOWN;
  if (rate > 0 && rate < 0.001) return "<0.1%";
  if (rate < 1 && rate > 0.999) return ">99.9%";
  return `${tenths.format(rate * 100)}%`;
}

export function formatDuration(ms: number | null): string {
  if (ms === null) return UNKNOWN;
  if (ms < 999.5) return `${threeDigits.format(ms)} ms`;
  if (ms < 120_000) return `${threeDigits.format(ms / 1000)} s`;
  if (ms < 7_200_000) return `${tenths.format(ms / 60_000)} min`;
  if (ms < 172_800_000) return `${tenths.format(ms / 3_600_000)} h`;
  return `${tenths.format(ms / 86_400_000)} days`;
}

export function formatScore(value: number | null): string {
  return value === null ? UNKNOWN : (Math.abs(value) < 1000 ? threeDigits : whole).format(value);
}

export function formatCost(usd: number | null): string {
  return usd === null ? UNKNOWN : `$${usd >= 1 ? usd.toFixed(2) : threeDigits.format(usd)}`;
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
