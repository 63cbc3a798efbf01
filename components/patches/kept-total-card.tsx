import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { Stats } from "@/components/ui/stats";
import { formatCount, plural } from "@/lib/platform/core/format";
import { formatChange } from "@/lib/release/guard/describe-reading";
import type { Change, KeptTotal } from "@/lib/views/kept-total";

export function KeptTotalCard({
  total: { kept, better, success, latency, cost },
}: {
  total: KeptTotal;
}): ReactNode {
  if (kept === 0) return null;
  const figure = (total: Change | null, unit: string): ReactNode => (
    <>
      {total ? formatChange(total.change) + unit : "–"}
      {total?.patches !== kept && (
        <span className="block text-xs font-normal tracking-normal text-muted">
          {total ? `From ${formatCount(total.patches)} of ${formatCount(kept)}` : "Not compared"}
        </span>
      )}
    </>
  );
  return (
    <Card
      title="What the kept patches add up to"
      aside={`${plural(kept, "patch", "patches")} in effect · ${formatCount(better)} shown to be better`}
    >
      {success ? (
        <>
          <Stats
            items={[
              { label: "Success", value: figure(success, " points") },
              { label: "Typical latency", value: figure(latency, "%") },
              { label: "Cost per run", value: figure(cost, "%") },
            ]}
          />
          <p className="text-muted">
            Each patch was compared with its own control, and these are the estimates put together. The figure
            for success is uncertain by at least {plural(Math.ceil(success.noise * 100), "point")} either way
            {Math.abs(success.change) <= success.noise && ", so it may be no change at all"}. All three lean
            to the good side, since a patch that was unlucky in its trial is less often kept.
          </p>
        </>
      ) : (
        <p className="text-muted">None of them had enough runs beside a control to give a figure.</p>
      )}
    </Card>
  );
}
