import type { ReactNode } from "react";
import { ConnectGuide } from "@/components/connect/connect-guide";
import { visit } from "../visit";

export const metadata = { title: "Connect an agent" };

export default async function ConnectPage(): Promise<ReactNode> {
  const { canOperate } = await visit();
  return <ConnectGuide root={process.env.RATCHET_ROOT!} canOperate={canOperate} />;
}
