import type { ReactNode } from "react";
import { ConnectGuide } from "@/components/connect/connect-guide";
import { FirstRunsCard } from "@/components/connect/first-runs-card";
import { SetAsideNotice } from "@/components/fleet/set-aside-notice";
import { setAsideTraces } from "@/lib/intake/otlp/set-aside";
import { firstRuns } from "@/lib/views/first-runs";
import { frameworkExamples } from "@/lib/views/framework-examples";
import { visit } from "../visit";

export const metadata = { title: "Connect an agent" };

export default async function ConnectPage(): Promise<ReactNode> {
  const { db, canOperate, caller, now } = await visit("operate");
  const root = process.env.RATCHET_ROOT!;
  return (
    <>
      <SetAsideNotice setAside={await setAsideTraces(db)} />
      <ConnectGuide
        root={root}
        examples={await frameworkExamples(root)}
        canOperate={canOperate}
        scope={caller.scope}
      />
      <div className="max-w-3xl">
        <FirstRunsCard agents={await firstRuns(db, now)} />
      </div>
    </>
  );
}
