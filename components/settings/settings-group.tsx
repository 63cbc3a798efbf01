"use client";

import { ChevronRight } from "lucide-react";
import { useEffect, useRef, type ReactNode } from "react";
import { Badge } from "@/components/ui/badge";

interface Props {
  /** A link to `#id` opens it. */
  id: string;
  title: string;
  summary: string;
  /** How many of its settings differ from the default. */
  changed: number;
  error: string | null;
  children: ReactNode;
}

/** A card that is folded away. The browser holds whether it is open, so a refresh of the page leaves that alone. */
export function SettingsGroup({ id, title, summary, changed, error, children }: Props): ReactNode {
  const details = useRef<HTMLDetailsElement>(null);

  useEffect(() => {
    if (error) details.current!.open = true;
  }, [error]);

  useEffect(() => {
    function openIfLinked(): void {
      if (location.hash !== `#${id}`) return;
      details.current!.open = true;
      details.current!.scrollIntoView();
    }
    openIfLinked();
    addEventListener("hashchange", openIfLinked);
    return () => removeEventListener("hashchange", openIfLinked);
  }, [id]);

  return (
    // A person may open it before the scripts have loaded.
    <details ref={details} id={id} aria-label={title} className="group scroll-mt-4" suppressHydrationWarning>
      <summary className="flex min-h-11 cursor-pointer list-none items-center gap-2 px-4 py-1.5 hover:bg-subtle/50 [&::-webkit-details-marker]:hidden">
        <ChevronRight aria-hidden className="size-4 shrink-0 text-muted group-open:rotate-90" />
        <span className="flex min-w-0 flex-1 gap-x-3 max-sm:flex-col sm:items-baseline">
          <span className="shrink-0 font-medium sm:w-40">{title}</span>
          <span className="text-[13px] text-muted">{summary}</span>
        </span>
        {changed > 0 && <Badge tone="info" label={`${changed} changed`} />}
      </summary>
      <div className="flex flex-col gap-3 p-4 pt-1">{children}</div>
    </details>
  );
}
