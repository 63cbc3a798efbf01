import type { ReactNode } from "react";
import { OperatorsOnly } from "@/components/access/operators-only";
import { RedactionForm } from "@/components/settings/redaction-form";
import { getRedactionRules } from "@/lib/platform/redaction/stored-rules";
import { visit } from "../../visit";

export const metadata = { title: "Privacy" };

export default async function PrivacyPage(): Promise<ReactNode> {
  const { db, canOperate, caller } = await visit("operate");
  if (!canOperate || caller.scope)
    return <OperatorsOnly action="set up redaction" ofAllAgents={canOperate} />;
  return <RedactionForm saved={await getRedactionRules(db)} />;
}
