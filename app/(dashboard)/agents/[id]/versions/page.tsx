import type { ReactNode } from "react";
import { RunningVersions } from "@/components/configs/running-versions";
import { VersionCard } from "@/components/configs/version-card";
import { KeptTotalCard } from "@/components/patches/kept-total-card";
import { RollbackNotice } from "@/components/patches/rollback-notice";
import { buttonClass, ButtonLink } from "@/components/ui/button";
import { EmptyState } from "@/components/ui/empty-state";
import { Pager } from "@/components/ui/pager";
import { runningVersions } from "@/lib/observe/traces/runs-in-use";
import { agentPath } from "@/lib/platform/core/paths";
import { runningRollout } from "@/lib/release/patches/find-patches";
import { latestRollback, presentRollback } from "@/lib/release/rollouts/rollback";
import { keptTotal } from "@/lib/views/kept-total";
import { versionList } from "@/lib/views/version-list";
import { readSearch } from "../../../search";
import { orNotFound, type PageProps } from "../../../visit";
import { visitAgent } from "../visit-agent";

export default async function VersionsPage(props: PageProps): Promise<ReactNode> {
  const { db, agent, canOperate } = await visitAgent(props);
  if (agent.stableVersion === null) {
    return (
      <EmptyState title="No config yet" action={<ButtonLink href="/connect">See how</ButtonLink>}>
        Give the SDK this agent&apos;s config. It becomes version 1, and Ratchet can then propose patches to
        it.
      </EmptyState>
    );
  }
  const search = await readSearch(props);
  const history = await orNotFound(versionList(db, agent.id, search.cursor));
  const rollback = await latestRollback(db, { agentId: agent.id });
  const candidateVersion = (await runningRollout(db, agent.id))?.version;
  const inUse = candidateVersion ?? agent.stableVersion;
  return (
    <>
      {rollback?.toVersion === agent.stableVersion && <RollbackNotice rollback={presentRollback(rollback)} />}
      <RunningVersions
        agentId={agent.id}
        running={await runningVersions(db, agent.id)}
        stableVersion={agent.stableVersion}
        candidateVersion={candidateVersion}
      />
      {!search.cursor && <KeptTotalCard total={await keptTotal(db, agent.id, agent.stableVersion)} />}
      {history.items.map((entry) => (
        <VersionCard
          key={entry.version}
          agentId={agent.id}
          entry={entry}
          isStable={entry.version === agent.stableVersion}
          inUse={inUse}
          canOperate={canOperate}
        />
      ))}
      <a
        href={`/api/v1${agentPath(agent.id)}/changelog`}
        download
        className={buttonClass("plain", "self-start")}
      >
        Download the changelog
      </a>
      <Pager path={`${agentPath(agent.id)}/versions`} search={search} nextCursor={history.nextCursor} />
    </>
  );
}
