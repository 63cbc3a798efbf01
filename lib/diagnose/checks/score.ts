import { SEVERITY_WEIGHTS, type Finding } from "@/lib/observe/traces/finding";

export function scoreOf(findings: Finding[], strict: boolean): number {
  if (strict && findings.some(({ severity }) => severity === "high")) return 0;
  const lost = findings.reduce((sum, { severity }) => sum + SEVERITY_WEIGHTS[severity].finding, 0);
  return Math.max(0, 100 - lost) / 100;
}
