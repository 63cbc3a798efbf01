import type { ReactNode } from "react";
import { ActionDialog } from "@/components/ui/action-dialog";
import { Badge } from "@/components/ui/badge";
import { Table } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import type { Key } from "@/lib/platform/access/key";

export function KeyTable({ keys, now }: { keys: Key[]; now: number }): ReactNode {
  return (
    <Table
      label="Keys"
      rows={keys}
      rowKey={(key) => key.id}
      columns={[
        {
          header: "Name",
          grow: true,
          cell: (key) => (
            <>
              <p className="truncate font-medium">{key.name}</p>
              <p className="text-xs text-muted wrap-anywhere">{key.agents?.join(", ") ?? "All agents"}</p>
            </>
          ),
        },
        { header: "Role", cell: (key) => key.role },
        {
          header: "Key",
          wideOnly: true,
          cell: (key) => (
            <code className="text-xs text-muted">{key.hint ? `rk_…${key.hint}` : "RATCHET_ADMIN_KEY"}</code>
          ),
        },
        { header: "Created", wideOnly: true, cell: (key) => <Time at={key.createdAt} /> },
        {
          header: "Expires",
          wideOnly: true,
          cell: (key) => (key.expiresAt ? <Time at={key.expiresAt} /> : "Never"),
        },
        {
          header: "Access",
          numeric: true,
          cell: (key) =>
            key.revokedAt ? (
              <Badge label="Revoked" />
            ) : key.expiresAt && Date.parse(key.expiresAt) <= now ? (
              <Badge label="Expired" />
            ) : (
              <ActionDialog
                label="Revoke"
                title={`Revoke "${key.name}"?`}
                description="Whatever uses this key is refused from now on, and browsers signed in with it are signed out."
                confirm="Revoke key"
                method="DELETE"
                path={`/keys/${key.id}`}
              />
            ),
        },
      ]}
    />
  );
}
