import type { ReactNode } from "react";
import { FeedbackList } from "@/components/feedback/feedback-list";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { Notice } from "@/components/ui/notice";
import { Pager } from "@/components/ui/pager";
import { formatPercent, plural } from "@/lib/platform/core/format";
import { agentPath } from "@/lib/platform/core/paths";
import { feedbackSummary, listFeedback } from "@/lib/observe/feedback/list-feedback";
import { readSearch } from "../../../search";
import { orNotFound, type PageProps } from "../../../visit";
import { visitAgent } from "../visit-agent";

export default async function FeedbackPage(props: PageProps): Promise<ReactNode> {
  const { db, now, agent } = await visitAgent(props);
  const search = await readSearch(props);
  const { items, nextCursor } = await orNotFound(
    listFeedback(db, { agentId: agent.id, limit: 30, cursor: search.cursor }),
  );
  if (items.length === 0) {
    return (
      <EmptyState title="No feedback yet">
        Give some on a trace&apos;s page, send it from an SDK, or import a folder of YAML files.
      </EmptyState>
    );
  }
  const { entries, successRate, needsWork, patterns } = await feedbackSummary(db, agent.id, now);
  return (
    <>
      {successRate !== null && (
        <Notice tone={needsWork ? "warn" : "good"} title={needsWork && "This agent needs work."}>
          {formatPercent(successRate)} of {plural(entries, "entry", "entries")} in the last 90 days call the
          run a success.
        </Notice>
      )}
      {patterns.length > 0 && (
        <Card title="Corrections that recur">
          {patterns.slice(0, 10).map(({ key, text, entries: given }) => (
            <p key={key} className="flex justify-between gap-4 wrap-anywhere">
              {text} <span className="whitespace-nowrap text-muted">{given.length} times</span>
            </p>
          ))}
        </Card>
      )}
      <Card title="All feedback" flush>
        <FeedbackList entries={items} linked />
      </Card>
      <Pager path={`${agentPath(agent.id)}/feedback`} search={search} nextCursor={nextCursor} />
    </>
  );
}
