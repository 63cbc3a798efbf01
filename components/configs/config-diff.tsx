import clsx from "clsx";
import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import type { DiffPage } from "@/lib/agents/configs/diff-page";
import { formatCount } from "@/lib/platform/core/format";

const LINES = {
  added: { sign: "+", className: "bg-good-soft", Tag: "ins" },
  removed: { sign: "−", className: "bg-bad-soft", Tag: "del" },
  same: { sign: "", className: "text-muted", Tag: "span" },
  gap: { sign: "⋯", className: "text-muted", Tag: "span" },
} as const;

function describePart({ changes, skipped, total }: DiffPage): string {
  if (total === 1) return "Its one change is too long for a page.";
  const [first, last] = [skipped + 1, skipped + changes.length].map(formatCount);
  return `It shows ${first === last ? `change ${first}` : `changes ${first} to ${last}`} of ${formatCount(total)}.`;
}

/** `rest` leads to the other pages, and is shown only if there are any. */
export function ConfigDiff({ diff, rest }: { diff: DiffPage; rest?: ReactNode }): ReactNode {
  if (diff.total === 0) return <p className="text-muted">Nothing differs.</p>;
  const isWhole = diff.isFirst && diff.nextCursor === null;
  return (
    <>
      {!isWhole && (
        <Notice tone="info" title="This is part of the diff." action={rest}>
          {describePart(diff)}
        </Notice>
      )}
      <div
        // A new page starts at its top.
        key={diff.nextCursor}
        {...(!isWhole && { tabIndex: 0, role: "group", "aria-label": "Part of the diff" })}
        className={clsx(
          "divide-y rounded-md border font-mono text-xs/6",
          isWhole ? "overflow-hidden" : "max-h-[min(36rem,70vh)] overflow-y-auto",
        )}
      >
        {diff.changes.map(({ path, isOrder, lines }, place) => (
          <div key={place} className="grid md:grid-cols-[11rem_minmax(0,1fr)]">
            <p className="bg-subtle px-3 font-medium wrap-anywhere">
              {path.slice(1)}
              {isOrder && <span className="block font-sans font-normal text-muted">Order of keys</span>}
            </p>
            <div>
              {lines.map(({ kind, text }, index) => {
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
    </>
  );
}
