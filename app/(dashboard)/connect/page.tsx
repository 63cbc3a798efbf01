import type { ReactNode } from "react";
import { ConnectGuide } from "@/components/connect/connect-guide";
import { SetAsideNotice } from "@/components/fleet/set-aside-notice";
import { setAsideTraces } from "@/lib/intake/otlp/set-aside";
import { frameworkExamples } from "@/lib/views/framework-examples";
import { visit } from "../visit";

export const metadata = { title: "Connect an agent" };

export default async function ConnectPage(): Promise<ReactNode> {
  const { db, canOperate } = await visit();
  const root = process.env.RATCHET_ROOT!;
  return (
    <>
      <SetAsideNotice setAside={await setAsideTraces(db)} />
      <ConnectGuide root={root} examples={await frameworkExamples(root)} canOperate={canOperate} />
    </>
  );
}
