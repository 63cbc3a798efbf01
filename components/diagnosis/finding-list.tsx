import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import type { Trace } from "@/lib/observe/traces/trace";
import { SEVERITY } from "./severity";

export function FindingList({ findings, score }: Pick<Trace, "findings" | "score">): ReactNode {
  if (findings.length === 0) return null;
  return (
    <Card title="Findings" aside={`Score ${score.toFixed(2)}`} flush>
      <ul className="divide-y">
        {findings.map(({ type, severity, message, heuristic, step, path, expected, actual }, index) => (
          <li key={index} className="flex gap-3 px-4 py-2.5">
            <span className="w-16 shrink-0">
              <Badge {...SEVERITY[severity]} />
            </span>
            <div className="min-w-0 wrap-anywhere">
              <p>{message}</p>
              <p className="flex flex-wrap gap-x-3 text-xs/6 text-muted">
                <code>{type}</code>
                {heuristic && <span>A heuristic, which may be wrong</span>}
                {path && (
                  <span>
                    at <code>{path}</code>
                  </span>
                )}
                {expected && <span>expected {expected}</span>}
                {actual && <span>got {actual}</span>}
                {step !== undefined && (
                  <Link href={`?step=${step}`} replace scroll={false} className="link">
                    Show the step
                  </Link>
                )}
              </p>
            </div>
          </li>
        ))}
      </ul>
    </Card>
  );
}
