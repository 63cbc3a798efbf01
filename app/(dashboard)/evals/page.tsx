import type { ReactNode } from "react";
import { PassBar } from "@/components/evals/eval-table";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { PageHeader } from "@/components/ui/page-header";
import { Table, TitleCell } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import { plural } from "@/lib/platform/core/format";
import { suitePath } from "@/lib/platform/core/paths";
import { listSuites } from "@/lib/evaluate/suites";
import { visit } from "../visit";

export const metadata = { title: "Evals" };

export default async function SuitesPage(): Promise<ReactNode> {
  const suites = await listSuites((await visit()).db);
  return (
    <>
      <PageHeader title="Evals">
        Suites test a patch before any user meets it. They run on your side, with ratchet eval.
      </PageHeader>
      <Card flush>
        {suites.length === 0 ? (
          <EmptyState title="No suites yet">
            Make a case from a failed trace on its page, or run ratchet eval with an eval key.
          </EmptyState>
        ) : (
          <Table
            label="Suites"
            rows={suites}
            rowKey={(suite) => suite.name}
            columns={[
              {
                header: "Suite",
                grow: true,
                cell: ({ name, cases }) => (
                  <TitleCell
                    href={suitePath(name)}
                    title={name}
                    detail={cases === null ? "Kept in a file" : plural(cases, "case")}
                  />
                ),
              },
              {
                header: "Passed last time",
                numeric: true,
                cell: ({ latest }) => <PassBar rate={latest?.passRate ?? null} />,
              },
              {
                header: "Last run",
                numeric: true,
                wideOnly: true,
                cell: ({ latest }) => (latest ? <Time at={latest.createdAt} /> : "Never"),
              },
            ]}
          />
        )}
      </Card>
    </>
  );
}
