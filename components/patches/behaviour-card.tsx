import { ArrowLeftRight, LifeBuoy, X } from "lucide-react";
import type { ReactNode } from "react";
import { EntryList } from "@/components/traces/entry-list";
import { Badge, type Look } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { capitalize } from "@/lib/platform/core/format";
import { tracePath } from "@/lib/platform/core/paths";
import type { BehaviourShift } from "@/lib/release/guard/guard";
import type { ShiftExample } from "@/lib/views/shift-examples";

const STATUS: Record<BehaviourShift["status"], Look> = {
  collapse: { label: "Collapse", tone: "bad", icon: X },
  shift: { label: "Shift", tone: "warn", icon: ArrowLeftRight },
  explained: { label: "Explained by rescued runs", tone: "info", icon: LifeBuoy },
};

/** What the candidate does differently, in words and with a run of each arm. */
export function BehaviourCard({
  shifts,
  examples,
}: {
  shifts: BehaviourShift[];
  examples: ShiftExample[];
}): ReactNode {
  if (shifts.length === 0) return null;
  return (
    <Card title="What the candidate does differently">
      <ul className="flex flex-col gap-1.5">
        {shifts.map(({ sign, text, status }) => (
          <li
            key={sign}
            className="flex flex-wrap items-center justify-between gap-x-4 gap-y-1 wrap-anywhere"
          >
            It {text}.
            <Badge {...STATUS[status]} />
          </li>
        ))}
      </ul>
      {examples.map(({ shift, ...runs }, index) => (
        <details key={shift.sign} open={index === 0} className="border-t pt-2">
          <summary className="cursor-pointer py-1 text-muted wrap-anywhere">
            Two runs that show it: {shift.text}
          </summary>
          <div className="mt-2 grid gap-4 md:grid-cols-2">
            {(["control", "candidate"] as const).map((arm) => (
              <div key={arm} className="flex min-w-0 flex-col gap-2">
                <Link href={tracePath(runs[arm].id)} className="link self-start font-medium">
                  {capitalize(arm)}, v{runs[arm].configVersion}
                </Link>
                <div
                  tabIndex={0}
                  role="group"
                  aria-label={`A run of the ${arm}`}
                  className="max-h-96 overflow-y-auto rounded-lg border p-3"
                >
                  <EntryList entries={runs[arm].entries} traceId={runs[arm].id} />
                </div>
              </div>
            ))}
          </div>
        </details>
      ))}
    </Card>
  );
}
