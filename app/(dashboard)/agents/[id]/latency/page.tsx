import type { ReactNode } from "react";
import { z } from "zod";
import { RangePicker } from "@/components/charts/range-picker";
import {
  BottleneckCard,
  BudgetCard,
  LatencyComparison,
  TimeSplitBar,
} from "@/components/diagnosis/latency-cards";
import { Card } from "@/components/ui/card";
import { FilterBar, FilterSelect } from "@/components/ui/filter-bar";
import { versionNumber } from "@/lib/agents/configs/config";
import { listVersions } from "@/lib/agents/configs/versions";
import { formatDuration, plural } from "@/lib/platform/core/format";
import { agentPath } from "@/lib/platform/core/paths";
import { latencyReport } from "@/lib/diagnose/diagnosis/latency-report";
import { parseSearch, rangeOf, readSearch } from "../../../search";
import type { PageProps } from "../../../visit";
import { visitAgent } from "../visit-agent";

const side = z.coerce.number().pipe(versionNumber).optional();
const sidesQuery = z.object({ a: side, b: side });
const TRENDS = {
  slower: "It is getting slower.",
  quicker: "It is getting quicker.",
  steady: "It is steady.",
};

export default async function LatencyPage(props: PageProps): Promise<ReactNode> {
  const { db, now, agent } = await visitAgent(props);
  const search = await readSearch(props);
  const [range, { a, b }] = [rangeOf(search, now), parseSearch(sidesQuery, search)];
  const report = await latencyReport(db, agent, range);
  const before = { from: 2 * range.from - range.to, to: range.from };
  const versions = (await listVersions(db, agent.id, { limit: 30 })).items.map(
    ({ version }): [string, string] => [String(version), `v${version}`],
  );
  return (
    <>
      <Card title="Where the time goes" aside={<RangePicker range={range} />}>
        <p>
          {report.latency.mean === null
            ? "No run succeeded in this range. Choose a longer one."
            : `A successful run takes ${formatDuration(report.latency.mean)} on average. ${report.trend ? TRENDS[report.trend] : ""} ${plural(report.anomalies, "run was an anomaly", "runs were anomalies")}.`}
        </p>
        <TimeSplitBar split={report.split} />
      </Card>
      <BottleneckCard bottlenecks={report.bottlenecks} slowestSteps={report.slowestSteps} />
      <BudgetCard budget={report.budget} settingsPath={`${agentPath(agent.id)}/settings`} />
      <Card
        flush
        title="Compare"
        aside={
          <FilterBar>
            <FilterSelect
              name="a"
              label="First"
              any="The period before"
              options={versions}
              value={search.a}
            />
            <FilterSelect name="b" label="Second" any="This period" options={versions} value={search.b} />
          </FilterBar>
        }
      >
        <LatencyComparison
          sides={[
            [a ? `v${a}` : "Before", await latencyReport(db, agent, a ? range : before, a)],
            [b && b !== a ? `v${b}` : "Now", b ? await latencyReport(db, agent, range, b) : report],
          ]}
        />
      </Card>
    </>
  );
}
