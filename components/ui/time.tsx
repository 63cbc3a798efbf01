"use client";

import type { ReactNode } from "react";
import { useIsBrowser } from "@/components/use-is-browser";

export function formatTime(at: number | string, seconds = false): string {
  const date = new Date(at);
  return date.toLocaleString(undefined, {
    year: date.getFullYear() === new Date().getFullYear() ? undefined : "numeric",
    month: "short",
    day: "numeric",
    hour: "2-digit",
    minute: "2-digit",
    second: seconds ? "2-digit" : undefined,
    hourCycle: "h23",
  });
}

export function Time({ at, seconds }: { at: string; seconds?: boolean }): ReactNode {
  const isBrowser = useIsBrowser();
  return (
    <time dateTime={at} title={at} className="whitespace-nowrap tabular-nums">
      {isBrowser ? (
        formatTime(at, seconds)
      ) : (
        <span className="invisible">{at.slice(5, seconds ? 19 : 16)}</span>
      )}
    </time>
  );
}
