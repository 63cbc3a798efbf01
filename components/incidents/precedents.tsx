import type { ReactNode } from "react";
import { PATCH_STATUS } from "@/components/patches/status";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Time } from "@/components/ui/time";
import { formatDuration } from "@/lib/platform/core/format";
import { incidentPath, patchPath } from "@/lib/platform/core/paths";
import { describeEffect } from "@/lib/release/patches/effect";
import { shownStatus } from "@/lib/release/patches/shown-status";
import type { Precedent } from "@/lib/views/similar-incidents";

export function Precedents({ precedents }: { precedents: Precedent[] }): ReactNode {
  if (precedents.length === 0) return null;
  return (
    <Card title="It has happened before">
      {precedents.map(({ incident: { id, title, startedAt, rootCause }, tried, heldForMs }) => (
        <div key={id} className="wrap-anywhere">
          <p>
            <Link href={incidentPath(id)} className="link font-medium">
              {title}
            </Link>
            , <Time at={startedAt} />.{" "}
            {heldForMs === null
              ? "It had not closed when the next began."
              : `It came back ${formatDuration(heldForMs)} after it closed.`}
          </p>
          <p className="text-muted">
            {rootCause ? `Root cause: ${rootCause}` : "No root cause was recorded."}{" "}
            {tried.length === 0 && "No patch was tried."}
          </p>
          {tried.map(({ id: patchId, title: patchTitle, status, revertedAt, effects }) => (
            <p key={patchId} className="text-muted">
              <Link href={patchPath(patchId)} className="link">
                {patchTitle}
              </Link>
              : {PATCH_STATUS[shownStatus({ status, revertedAt })].label.toLowerCase()}.{" "}
              {effects.slice(-1).map(describeEffect)}
            </p>
          ))}
        </div>
      ))}
    </Card>
  );
}
