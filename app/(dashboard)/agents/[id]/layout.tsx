import type { Metadata } from "next";
import type { ReactNode } from "react";
import { agentLook } from "@/components/hexagram/health";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { LinkTabs } from "@/components/ui/tabs";
import { Time } from "@/components/ui/time";
import { formatDuration } from "@/lib/platform/core/format";
import { agentPath, withQuery } from "@/lib/platform/core/paths";
import { agentOverview } from "@/lib/views/agent-overview";
import { pathId, type PageProps } from "../../visit";
import { visitAgent } from "./visit-agent";

type Props = Pick<PageProps, "params"> & { children: ReactNode };

export async function generateMetadata(props: Props): Promise<Metadata> {
  return { title: await pathId(props) };
}

export default async function AgentLayout(props: Props): Promise<ReactNode> {
  const { db, now, agent, canOperate } = await visitAgent(props);
  const overview = await agentOverview(db, agent, now);
  const { id, hexagram, stableVersion, simulated, lastRunAt, clockSkewMs } = overview;
  const path = agentPath(id);
  return (
    <>
      <PageHeader
        title={id}
        badges={
          <>
            <Badge {...agentLook(overview)} />
            {stableVersion && <Badge label={`v${stableVersion} stable`} />}
            {simulated && <Badge label="Simulated" />}
          </>
        }
        actions={
          <>
            <ButtonLink href={withQuery("/traces", { agentId: id })}>Traces</ButtonLink>
            {canOperate && stableVersion && (
              <ButtonLink href={withQuery("/patches/new", { agentId: id })}>Write a patch</ButtonLink>
            )}
          </>
        }
      >
        {hexagram.summary}{" "}
        {lastRunAt && (
          <>
            Last run <Time at={lastRunAt} />.
          </>
        )}
      </PageHeader>
      <LinkTabs
        label="Agent"
        tabs={[
          { href: path, label: "Overview" },
          { href: `${path}/latency`, label: "Latency" },
          { href: `${path}/tools`, label: "Tools" },
          { href: `${path}/judges`, label: "Judges" },
          { href: `${path}/feedback`, label: "Feedback" },
          { href: `${path}/review`, label: "Label runs" },
          { href: `${path}/versions`, label: "Versions" },
          { href: `${path}/settings`, label: "Settings" },
        ]}
      />
      {clockSkewMs !== null && (
        <Notice
          tone="warn"
          title={`A sender's clock is ${formatDuration(Math.abs(clockSkewMs))} ${clockSkewMs > 0 ? "ahead" : "behind"}.`}
        >
          Ratchet judges its runs by when they arrive, but charts and lists show the times that it sent. Check
          its clock and time zone{clockSkewMs < 0 && ", or what delays its traces"}.
        </Notice>
      )}
      {props.children}
    </>
  );
}
