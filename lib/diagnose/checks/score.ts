import type { Finding, Severity } from "@/lib/observe/traces/finding";

/** Whole numbers, so that 1 - 0.7 is 0.3. */
const TENTHS_LOST: Record<Severity, number> = { critical: 10, high: 7, medium: 4, low: 1 };

export function scoreOf(findings: Finding[], strict: boolean): number {
  if (strict && findings.some(({ severity }) => severity === "high")) return 0;
  const lost = findings.reduce((sum, { severity }) => sum + TENTHS_LOST[severity], 0);
  return Math.max(0, 10 - lost) / 10;
}
