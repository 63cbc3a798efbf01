import type { ReactNode } from "react";
import { TrialCard } from "@/components/evals/trial-card";
import { Badge, type Look } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { FilterBar, FilterSelect } from "@/components/ui/filter-bar";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { Table } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import { formatPercent, plural } from "@/lib/platform/core/format";
import { evalPath, patchPath, suitePath, withQuery } from "@/lib/platform/core/paths";
import { evalReview } from "@/lib/evaluate/eval-review";
import { formatChange } from "@/lib/release/guard/describe-reading";
import { readSearch } from "../../search";
import { orNotFound, pathId, visit, type PageProps } from "../../visit";

export const metadata = { title: "Eval" };

const SHOWN_CASES = 300;
const CHANGES: Record<string, Look> = {
  broken: { label: "Broken", tone: "bad" },
  fixed: { label: "Fixed", tone: "good" },
  missing: { label: "Missing", tone: "warn" },
};

export default async function EvalPage(props: PageProps): Promise<ReactNode> {
  const { db } = await visit();
  const search = await readSearch(props);
  const { current, against, others, comparison, opened } = await orNotFound(
    evalReview(db, await pathId(props), search),
  );
  const { cases, difference, interval, significant } = comparison;
  return (
    <>
      <PageHeader title={current.label ?? "Eval"}>
        {formatPercent(current.passRate)} of {plural(current.cases, "case")} in{" "}
        <Link href={suitePath(current.suite)} className="link">
          {current.suite}
        </Link>{" "}
        · <Time at={current.createdAt} />
        {current.patchId && (
          <>
            {" "}
            ·{" "}
            <Link href={patchPath(current.patchId)} className="link">
              the patch
            </Link>
          </>
        )}
      </PageHeader>
      {difference !== null && interval && (
        <Notice
          tone={significant ? (difference < 0 ? "bad" : "good") : "neutral"}
          title={`${formatChange(difference)} points against ${against?.label ?? "the other eval"}.`}
        >
          The 95% interval is {formatChange(interval[0])} to {formatChange(interval[1])}, so overall this is{" "}
          {significant ? "" : "not "}a significant change.
        </Notice>
      )}
      <Card
        flush
        title="Cases, worst first"
        aside={
          others.length > 0 && (
            <FilterBar>
              <FilterSelect
                name="against"
                label="Compare with"
                any="Against the one before"
                options={others.map(({ id, label, createdAt }) => [
                  id,
                  `${label ?? "Eval"}, ${createdAt.slice(0, 10)}`,
                ])}
                value={search.against}
              />
            </FilterBar>
          )
        }
      >
        <div className="max-h-96 overflow-y-auto">
          <Table
            label="Cases"
            rows={cases.slice(0, SHOWN_CASES)}
            rowKey={(each) => each.id}
            columns={[
              {
                header: "Case",
                grow: true,
                cell: ({ id, change }) => (
                  <span className="flex items-center gap-2">
                    <Link
                      href={withQuery(evalPath(current.id), { ...search, case: id })}
                      scroll={false}
                      replace
                      className={id === opened?.caseId ? "truncate font-semibold" : "link truncate"}
                    >
                      {id}
                    </Link>
                    {against && CHANGES[change] && <Badge {...CHANGES[change]} />}
                  </span>
                ),
              },
              ...(against
                ? [
                    {
                      header: "Before",
                      numeric: true,
                      cell: ({ a }: (typeof cases)[number]) => formatPercent(a),
                    },
                  ]
                : []),
              { header: "Passed", numeric: true, cell: ({ b }) => formatPercent(b) },
            ]}
          />
        </div>
      </Card>
      {opened && (
        <div className="grid items-start gap-5 lg:auto-cols-fr lg:grid-flow-col">
          {against && <TrialCard title={`Before: ${opened.caseId}`} trials={opened.against} />}
          <TrialCard title={`This eval: ${opened.caseId}`} trials={opened.current} />
        </div>
      )}
    </>
  );
}
