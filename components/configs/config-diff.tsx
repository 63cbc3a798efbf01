import clsx from "clsx";
import type { ReactNode } from "react";
import { diffConfigs, diffLines, type Difference } from "@/lib/agents/configs/diff";
import type { JsonObject } from "@/lib/platform/core/json";

const LINES = {
  added: { sign: "+", className: "bg-good-soft", Tag: "ins" },
  removed: { sign: "−", className: "bg-bad-soft", Tag: "del" },
  same: { sign: "", className: "text-muted", Tag: "span" },
  gap: { sign: "⋯", className: "text-muted", Tag: "span" },
} as const;

export function ConfigDiff({ before, after }: { before: JsonObject; after: JsonObject }): ReactNode {
  return <Differences differences={diffConfigs(before, after)} />;
}

export function Differences({ differences }: { differences: Difference[] }): ReactNode {
  if (differences.length === 0) return <p className="text-muted">Nothing differs.</p>;
  return (
    <div className="divide-y overflow-hidden rounded-md border font-mono text-xs/6">
      {differences.map((difference, place) => (
        <div key={place} className="grid md:grid-cols-[11rem_minmax(0,1fr)]">
          <p className="bg-subtle px-3 font-medium wrap-anywhere">
            {difference.path.slice(1)}
            {difference.isOrder && (
              <span className="block font-sans font-normal text-muted">Order of keys</span>
            )}
          </p>
          <div>
            {diffLines(difference).map(({ kind, text }, index) => {
              const { sign, className, Tag } = LINES[kind];
              return (
                <Tag key={index} className={clsx("flex pr-3 no-underline", className)}>
                  <span className="w-7 shrink-0 text-center select-none">{sign}</span>
                  <span className="min-h-6 min-w-0 whitespace-pre-wrap wrap-anywhere">{text}</span>
                </Tag>
              );
            })}
          </div>
        </div>
      ))}
    </div>
  );
}
