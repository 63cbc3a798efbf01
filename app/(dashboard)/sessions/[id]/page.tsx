import type { ReactNode } from "react";
import { DeleteSession } from "@/components/erasure/erase-dialogs";
import { runsOf, versionsOf } from "@/components/sessions/session-table";
import { EntryList } from "@/components/traces/entry-list";
import { outcomeLook } from "@/components/traces/outcome";
import { ScoreList } from "@/components/traces/score-list";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { PageHeader } from "@/components/ui/page-header";
import { Stats } from "@/components/ui/stats";
import { Time } from "@/components/ui/time";
import { sessionQuery } from "@/lib/observe/sessions/get-session";
import { formatCost, formatCount, formatDuration } from "@/lib/platform/core/format";
import { agentPath, sessionPath, tracePath, withQuery } from "@/lib/platform/core/paths";
import { sessionView, type ShownTurn } from "@/lib/views/session-view";
import { parseSearch, readSearch } from "../../search";
import { orNotFound, pathId, visit, type PageProps } from "../../visit";

export const metadata = { title: "Session" };

export default async function SessionPage(props: PageProps): Promise<ReactNode> {
  const { db, canOperate } = await visit();
  const search = await readSearch(props);
  const session = await orNotFound(sessionView(db, await pathId(props), parseSearch(sessionQuery, search)));
  const { id, agentId, scores, turns, nextCursor } = session;
  return (
    <>
      <PageHeader
        title={session.title || id}
        actions={
          <>
            <ButtonLink href={withQuery("/traces", { agentId, sessionId: id })}>Its traces</ButtonLink>
            {canOperate && <DeleteSession id={id} agentId={agentId} />}
          </>
        }
      >
        <Link href={agentPath(agentId)} className="link">
          {agentId}
        </Link>{" "}
        · <Time at={session.startedAt} seconds /> · <code className="text-xs">{id}</code>
      </PageHeader>
      <Card>
        <Stats
          items={[
            { label: "Runs", value: runsOf(session) },
            { label: "Failed", value: formatCount(session.failures) },
            { label: "Version", value: versionsOf(session) },
            { label: "Cost", value: formatCost(session.costUsd) },
          ]}
        />
      </Card>
      {scores.length > 0 && (
        <Card title="Scores">
          <ScoreList scores={scores} />
        </Card>
      )}
      <Card title="Conversation">
        {turns.map((turn) => (
          <Turn key={turn.id} turn={turn} nameVersion={session.versions.length > 1} />
        ))}
      </Card>
      {(search.cursor || nextCursor) && (
        <nav aria-label="Pages" className="flex justify-end gap-2">
          {search.cursor && <ButtonLink href={sessionPath(agentId, id)}>From the start</ButtonLink>}
          {nextCursor && (
            <ButtonLink href={`${sessionPath(agentId, id)}&cursor=${nextCursor}`}>Later</ButtonLink>
          )}
        </nav>
      )}
    </>
  );
}

function Turn({ turn, nameVersion }: { turn: ShownTurn; nameVersion: boolean }): ReactNode {
  const { id, entries, scores, usage, configVersion } = turn;
  return (
    <div className="flex flex-col gap-1.5">
      <EntryList entries={entries} traceId={id} />
      {scores.length > 0 && (
        <div className="ml-3 px-3 sm:ml-8">
          <ScoreList scores={scores} />
        </div>
      )}
      <p className="flex flex-wrap items-center justify-end gap-x-2 text-xs/6 text-muted tabular-nums">
        {!turn.success && <Badge {...outcomeLook(turn)} />}
        {nameVersion && configVersion && <span>v{configVersion}</span>}
        <Time at={turn.startedAt} seconds />
        <span>{formatDuration(turn.durationMs)}</span>
        {usage.costUsd !== null && <span>{formatCost(usage.costUsd)}</span>}
        <Link href={tracePath(id)} className="link">
          Trace
        </Link>
      </p>
    </div>
  );
}
