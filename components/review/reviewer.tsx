"use client";

import { Check, X } from "lucide-react";
import { useEffect, useEffectEvent, useRef, type ReactNode } from "react";
import { EntryList } from "@/components/traces/entry-list";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { Input } from "@/components/ui/field";
import { Link } from "@/components/ui/link";
import { FormError } from "@/components/ui/notice";
import type { Progress } from "@/lib/intake/review/review";
import { plural } from "@/lib/platform/core/format";
import { tracePath } from "@/lib/platform/core/paths";
import { useReview } from "./use-review";

interface Props {
  /** The API route that draws runs and takes their labels. */
  path: string;
  progress: Progress;
  canLabel: boolean;
  /** What to say when there is no run to label. */
  whenEmpty: string;
}

const Key = ({ children }: { children: string }): ReactNode => (
  <kbd aria-hidden className="rounded border px-1 font-mono text-[11px] text-muted max-sm:hidden">
    {children}
  </kbd>
);

export function Reviewer({ path, progress, canLabel, whenEmpty }: Props): ReactNode {
  const { hasEnded } = progress;
  const review = useReview(path, hasEnded);
  const { current, previous } = review;
  const [top, note] = [useRef<HTMLDivElement>(null), useRef<HTMLInputElement>(null)];
  const mayLabel = canLabel && !hasEnded && current !== undefined;

  const onKey = useEffectEvent((event: KeyboardEvent) => {
    const isTyping = event.target instanceof Element && event.target.matches("input, textarea, select");
    // A key that is held down would label runs unread.
    if (isTyping || hasEnded || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    const action = {
      s: review.skip,
      b: review.back,
      ...(mayLabel && {
        p: () => review.label(true),
        f: () => review.label(false),
        n: () => note.current?.focus(),
      }),
    }[event.key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    void action();
  });
  useEffect(() => {
    const listener = (event: KeyboardEvent) => onKey(event);
    document.addEventListener("keydown", listener);
    return () => document.removeEventListener("keydown", listener);
  }, []);

  useEffect(() => {
    if (top.current && top.current.getBoundingClientRect().top < 0) top.current.scrollIntoView();
  }, [current?.ticket, top]);

  if (hasEnded && !current) return null;
  const lastWord = previous && (previous.pass === undefined ? "skipped" : previous.pass ? "pass" : "fail");
  return (
    <div ref={top} className="flex scroll-mt-4 flex-col gap-3">
      <Card
        title="Did the agent do its job?"
        aside={
          <>
            {current?.pass !== undefined && (
              <Badge
                {...(current.pass
                  ? { label: "Labelled pass", tone: "good" }
                  : { label: "Labelled fail", tone: "bad" })}
              />
            )}
            <span role="status" className="tabular-nums">
              {plural(Math.max(progress.labelled, review.labelled ?? 0), "run")} labelled
              {lastWord && ` · last: ${lastWord}`}
            </span>
            {current?.traceId && (
              <Link href={tracePath(current.traceId)} className="link">
                Open the trace
              </Link>
            )}
          </>
        }
      >
        {current ? (
          <EntryList key={current.ticket} entries={current.entries} />
        ) : review.isDry ? (
          <EmptyState title="No run to label">
            {whenEmpty} {review.skips > 0 && "Reload to see the runs that you skipped."}
          </EmptyState>
        ) : (
          <p className="py-12 text-center text-muted">Drawing a run…</p>
        )}
      </Card>
      {(current || previous || review.error) && (
        <div className="sticky bottom-0 flex flex-col gap-2 border-t bg-page py-3">
          <FormError error={review.error} />
          <div
            role="group"
            aria-label="Label"
            className="flex flex-wrap items-center gap-2 max-sm:[&>button]:h-11 max-sm:[&>button]:flex-1"
          >
            {canLabel ? (
              <>
                <Input
                  ref={note}
                  aria-label="Note"
                  aria-keyshortcuts="n"
                  placeholder="Note (N, then Enter)"
                  maxLength={2000}
                  disabled={!current}
                  value={current?.note ?? ""}
                  onChange={(event) => review.setNote(event.target.value)}
                  onKeyDown={({ key, currentTarget, nativeEvent }) =>
                    (key === "Enter" || key === "Escape") && !nativeEvent.isComposing && currentTarget.blur()
                  }
                  className="flex-1 basis-full sm:basis-40"
                />
                <Button aria-keyshortcuts="p" disabled={!mayLabel} onClick={() => review.label(true)}>
                  <Check aria-hidden className="text-good" /> Pass <Key>P</Key>
                </Button>
                <Button aria-keyshortcuts="f" disabled={!mayLabel} onClick={() => review.label(false)}>
                  <X aria-hidden className="text-bad" /> Fail <Key>F</Key>
                </Button>
              </>
            ) : (
              <p className="flex-1 basis-full text-muted sm:basis-40">Only operators can label runs.</p>
            )}
            <Button
              variant="quiet"
              aria-keyshortcuts="s"
              disabled={!current || hasEnded}
              onClick={review.skip}
            >
              Skip <Key>S</Key>
            </Button>
            <Button
              variant="quiet"
              aria-keyshortcuts="b"
              disabled={!previous || hasEnded}
              onClick={review.back}
            >
              Back <Key>B</Key>
            </Button>
          </div>
        </div>
      )}
    </div>
  );
}
