import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Link } from "@/components/ui/link";
import type { Agreement, Share } from "@/lib/diagnose/judges/agreement";
import { formatPercent, plural } from "@/lib/platform/core/format";
import { agentPath, tracePath } from "@/lib/platform/core/paths";
import { passLook } from "./labels";

function ShareFigure({ label, share: { count, of, estimate } }: { label: string; share: Share }): ReactNode {
  return (
    <div>
      <dt className="text-xs text-muted">{label}</dt>
      <dd className="tabular-nums">
        <span className="text-base font-semibold tracking-tight md:text-lg">
          {estimate ? formatPercent(estimate.rate) : "Too few"}
        </span>
        <span className="block text-xs text-muted">
          {count} of {of}
          {estimate && `; 95% interval ${formatPercent(estimate.low)} to ${formatPercent(estimate.high)}`}
        </span>
      </dd>
    </div>
  );
}

export function AgreementSummary({
  agentId,
  agreement,
}: {
  agentId: string;
  agreement: Agreement;
}): ReactNode {
  const { labelsNeeded, agrees, falsePasses, falseFails, differences } = agreement;
  const differing = agrees.of - agrees.count;
  return (
    <div className="flex flex-col gap-3 border-t pt-3">
      <div className="flex items-center justify-between gap-3">
        <h3 className="font-medium">Agreement with people</h3>
        <ButtonLink href={`${agentPath(agentId)}/review`}>Review runs</ButtonLink>
      </div>
      {labelsNeeded > 0 ? (
        <p className="text-muted">
          Too few labels to say. People have reviewed {plural(agrees.of, "run")} that it scored, and it needs{" "}
          {labelsNeeded} more.
        </p>
      ) : (
        <dl className="grid gap-3 md:grid-cols-3">
          <ShareFigure label="Agrees" share={agrees} />
          <ShareFigure label="Passes what people fail" share={falsePasses} />
          <ShareFigure label="Fails what people pass" share={falseFails} />
        </dl>
      )}
      {differing > 0 && (
        <details>
          <summary className="cursor-pointer text-[13px] font-medium">
            {plural(differing, "run")} where they differ
            {differing > differences.length && ` (the latest ${differences.length})`}
          </summary>
          <ul className="mt-2">
            {differences.map(({ traceId, judge, person }) => (
              <li key={traceId} className="grid gap-x-4 gap-y-1 border-t py-2 text-[13px] md:grid-cols-2">
                <Link
                  href={tracePath(traceId)}
                  className="truncate font-mono text-xs leading-6 underline md:col-span-2"
                >
                  {traceId}
                </Link>
                {Object.entries({ Judge: judge, Person: person }).map(([who, { pass, comment }]) => (
                  <p key={who} className="min-w-0 wrap-anywhere">
                    <Badge {...passLook(pass)} label={`${who}: ${pass ? "pass" : "fail"}`} /> {comment}
                  </p>
                ))}
              </li>
            ))}
          </ul>
        </details>
      )}
    </div>
  );
}
