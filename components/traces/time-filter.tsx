"use client";

import { useRef, type ReactNode } from "react";
import { Input } from "@/components/ui/field";
import { useIsBrowser } from "@/components/use-is-browser";
import { MINUTE, toIso } from "@/lib/platform/core/time";

const localTime = (at: number): string => toIso(at - new Date(at).getTimezoneOffset() * MINUTE).slice(0, 16);

/** A time in a filter bar. It is typed in the viewer's zone, and goes into the URL in UTC. */
export function TimeFilter({
  name,
  label,
  at,
}: {
  name: string;
  label: string;
  at: number | undefined;
}): ReactNode {
  const utc = useRef<HTMLInputElement>(null);
  const shown = useIsBrowser() && at !== undefined ? localTime(at) : "";
  return (
    <label className="flex items-center gap-1.5 text-xs text-muted">
      {label}
      <Input
        key={shown}
        type="datetime-local"
        max="9999-12-31T00:00"
        defaultValue={shown}
        className="text-[13px] text-ink"
        onChange={({ target: { value } }) => {
          utc.current!.value = new Date(value).toJSON() ?? "";
        }}
      />
      <input ref={utc} type="hidden" name={name} />
    </label>
  );
}
