import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import type { Preview } from "@/lib/loop/judges/try-judge";
import { plural } from "@/lib/platform/core/format";
import { tracePath } from "@/lib/platform/core/paths";
import { describeSpend, passLook } from "./labels";

export function PreviewList({
  preview: { runs, spend },
  isStale,
}: {
  preview: Preview;
  isStale: boolean;
}): ReactNode {
  if (runs.length === 0)
    return <Notice tone="info">This agent has no runs yet. Send some, then try again.</Notice>;
  return (
    <>
      <p className="pb-2 font-medium">
        It passes {runs.filter(({ pass }) => pass).length} of {plural(runs.length, "run")}.{" "}
        <span className="font-normal text-muted">
          {spend.inputTokens > 0 && `That took ${describeSpend(spend)}. `}
          {isStale ? "You have edited it since." : "No score was stored."}
        </span>
      </p>
      <ul aria-label="Tried runs">
        {runs.map(({ traceId, reply, pass, reason }) => (
          <li key={traceId} className="flex items-start gap-3 border-t py-2">
            <span className="flex min-w-14 shrink-0">
              <Badge {...passLook(pass)} />
            </span>
            <div className="min-w-0">
              {/* In a new tab, or the draft would be lost. */}
              <Link href={tracePath(traceId)} target="_blank" className="block truncate hover:underline">
                {reply.trim() || "(no reply)"}
              </Link>
              <p className="text-[13px] text-muted wrap-anywhere">{reason}</p>
            </div>
          </li>
        ))}
      </ul>
    </>
  );
}
