import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { CaseList } from "@/components/evals/case-list";
import { EvalTable } from "@/components/evals/eval-table";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-block";
import { PageHeader } from "@/components/ui/page-header";
import { Pager } from "@/components/ui/pager";
import { plural } from "@/lib/platform/core/format";
import { suitePath } from "@/lib/platform/core/paths";
import { shellWord } from "@/lib/platform/core/text";
import { listEvals } from "@/lib/evaluate/evals";
import { suiteCases } from "@/lib/views/suite-cases";
import { readSearch } from "../../search";
import { orNotFound, pathId, visit, type PageProps } from "../../visit";

export const metadata = { title: "Suite" };

export default async function SuitePage(props: PageProps): Promise<ReactNode> {
  const { db, canOperate } = await visit();
  const [suite, search] = [await pathId(props), await readSearch(props)];
  const cases = await suiteCases(db, suite);
  const evals = await orNotFound(listEvals(db, { suite, limit: 15, cursor: search.cursor }));
  if (!cases && evals.items.length === 0) notFound();
  return (
    <>
      <PageHeader title={suite}>
        {cases
          ? `A suite of ${plural(cases.count, "case")}.`
          : "This suite is kept in a file, and reports here."}
      </PageHeader>
      {evals.items.length > 0 && (
        <Card title="Over time, newest first" flush>
          <EvalTable evals={evals.items} />
        </Card>
      )}
      <Pager path={suitePath(suite)} search={search} nextCursor={evals.nextCursor} />
      {cases && (
        <>
          <Card
            title="Cases"
            aside={cases.count > cases.last.length && `The last ${cases.last.length}`}
            flush
          >
            <CaseList suite={suite} cases={cases.last} canOperate={canOperate} />
          </Card>
          <Card title="Run it on each new patch">
            <CodeBlock label="Command">{`ratchet eval gate ${shellWord(`suite:${suite}`)} --module agent.js --grader ${cases.isReplayed ? "replay" : "contains"} --watch --agent AGENT`}</CodeBlock>
          </Card>
        </>
      )}
    </>
  );
}
