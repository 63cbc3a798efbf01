"use client";

import { useVirtualizer } from "@tanstack/react-virtual";
import clsx from "clsx";
import { Box, CircleAlert, Sparkles, Wrench } from "lucide-react";
import { useRef, type ReactNode } from "react";
import { Link } from "@/components/ui/link";
import { formatCost, formatDuration, plural } from "@/lib/platform/core/format";
import type { WaterfallRow } from "@/lib/observe/traces/waterfall";

const ROW_HEIGHT = 44;
const MAX_INDENT = 8;
const KINDS = {
  llm: { icon: Sparkles, label: "Model call", bar: "bg-ink" },
  tool: { icon: Wrench, label: "Tool call", bar: "bg-muted" },
  other: { icon: Box, label: "Step", bar: "bg-line-strong" },
};

/** Only the rows in view are drawn, so a run of thousands of steps stays quick. */
export function Waterfall({
  rows,
  selected,
  durationMs,
}: {
  rows: WaterfallRow[];
  selected: number;
  durationMs: number;
}): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  // eslint-disable-next-line react-hooks/incompatible-library -- Nothing from the virtualizer is memoized.
  const list = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 10,
    initialRect: { width: 0, height: 14 * ROW_HEIGHT },
    initialOffset: Math.max(rows.findIndex((row) => row.index === selected) - 8, 0) * ROW_HEIGHT,
  });
  const total = rows.reduce(
    (end, row) => Math.max(end, row.offsetMs + (row.durationMs ?? 0)),
    Math.max(durationMs, 1),
  );

  return (
    <div ref={scroller} className="max-h-[min(38rem,60vh)] overflow-y-auto">
      <ol aria-label="Steps" className="relative" style={{ height: list.getTotalSize() }}>
        {list.getVirtualItems().map(({ index: place, start }) => {
          const { index, depth, kind, name, model, offsetMs, failed, tokens, costUsd, ...row } = rows[place]!;
          const Icon = failed ? CircleAlert : KINDS[kind].icon;
          const detail = [
            model,
            tokens !== null && plural(tokens, "token"),
            costUsd !== null && formatCost(costUsd),
          ].filter(Boolean);
          return (
            <li
              key={index}
              aria-posinset={place + 1}
              aria-setsize={rows.length}
              className="absolute inset-x-0"
              style={{ top: start, height: ROW_HEIGHT }}
            >
              <Link
                href={`?step=${index}`}
                replace
                scroll={false}
                aria-current={index === selected ? "true" : undefined}
                className={clsx(
                  "grid h-full grid-cols-[minmax(0,3fr)_minmax(0,2fr)_3.75rem] items-center gap-2 px-4 text-[13px] -outline-offset-2",
                  index === selected ? "bg-subtle" : "hover:bg-subtle/50",
                )}
              >
                <span
                  className="flex min-w-0 items-center gap-2"
                  style={{ paddingLeft: Math.min(depth, MAX_INDENT) * 10 }}
                >
                  <Icon
                    role="img"
                    aria-label={failed ? "Failed" : KINDS[kind].label}
                    className={clsx("size-3.5 shrink-0", failed ? "text-bad" : "text-muted")}
                  />
                  <span className="min-w-0">
                    <span className="block truncate font-medium">{name}</span>
                    <span className="block truncate text-[11px]/4 text-muted">{detail.join(" · ")}</span>
                  </span>
                </span>
                <span className="relative h-2">
                  <span
                    className={clsx(
                      "absolute h-full min-w-0.5 rounded-xs",
                      failed ? "bg-bad" : KINDS[kind].bar,
                    )}
                    style={{
                      left: `${(offsetMs / total) * 100}%`,
                      width: `${((row.durationMs ?? 0) / total) * 100}%`,
                    }}
                  />
                </span>
                <span className="text-right text-xs whitespace-nowrap tabular-nums">
                  {formatDuration(row.durationMs)}
                </span>
              </Link>
            </li>
          );
        })}
      </ol>
    </div>
  );
}
