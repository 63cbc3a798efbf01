import type { ReactNode } from "react";
import { OperatorsOnly } from "@/components/access/operators-only";
import { ImportForm } from "@/components/files/import-form";
import { PageHeader } from "@/components/ui/page-header";
import { visit } from "../visit";

export const metadata = { title: "Import" };

export default async function ImportPage(): Promise<ReactNode> {
  const { canOperate } = await visit();
  if (!canOperate) return <OperatorsOnly action="import files" />;
  return (
    <>
      <PageHeader title="Import">
        Past runs fill in an agent&apos;s charts, and trigger no patches or alerts. Importing a file twice
        adds nothing.
      </PageHeader>
      <ImportForm />
    </>
  );
}
