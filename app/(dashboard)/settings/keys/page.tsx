import type { ReactNode } from "react";
import { CreateKeyForm } from "@/components/access/create-key-form";
import { KeyTable } from "@/components/access/key-table";
import { OperatorsOnly } from "@/components/access/operators-only";
import { Card } from "@/components/ui/card";
import { Pager } from "@/components/ui/pager";
import { listKeys } from "@/lib/platform/access/list-keys";
import { pageQuery } from "@/lib/platform/core/paging";
import { parseSearch, readSearch } from "../../search";
import { orNotFound, visit, type PageProps } from "../../visit";

export const metadata = { title: "Keys" };

export default async function KeysPage(props: PageProps): Promise<ReactNode> {
  const { db, canOperate, caller, now } = await visit("operate");
  if (!canOperate) return <OperatorsOnly action="manage keys" />;
  const search = await readSearch(props);
  const keys = await orNotFound(listKeys(db, parseSearch(pageQuery, search)));
  return (
    <>
      <Card title="New key">
        <p className="text-muted">Give each person and agent their own: events name the key that acted.</p>
        <CreateKeyForm scope={caller.scope} expiresAt={caller.expiresAt} />
      </Card>
      <Card flush>
        <KeyTable keys={keys.items} now={now} />
      </Card>
      <Pager path="/settings/keys" search={search} nextCursor={keys.nextCursor} />
    </>
  );
}
