"use client";

import { useState, type ReactNode } from "react";
import { ActionButton } from "@/components/ui/action-button";
import { ActionDialog } from "@/components/ui/action-dialog";
import { Badge, type Look } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { FormError, Notice } from "@/components/ui/notice";
import { Time } from "@/components/ui/time";
import { useAction } from "@/components/use-action";
import { plural } from "@/lib/platform/core/format";
import type { Destination } from "@/lib/platform/notify/find-destinations";
import { KIND_LABELS, TOPIC_LABELS } from "./labels";

const DELIVERY: Record<Destination["deliveries"][number]["status"], Look> = {
  pending: { label: "Waiting", tone: "warn" },
  delivered: { label: "Delivered", tone: "good" },
  failed: { label: "Given up", tone: "bad" },
};

export function DestinationCard({ destination }: { destination: Destination }): ReactNode {
  const {
    id,
    name,
    kind,
    host,
    topics,
    agents,
    pending: waiting,
    disabled,
    problem,
    deliveries,
  } = destination;
  const { send, pending, error } = useAction({ refresh: false });
  const [tested, setTested] = useState<{ error: string | null } | null>(null);
  return (
    <Card
      title={name}
      aside={
        <>
          <Button
            disabled={pending}
            onClick={async () => setTested(await send<typeof tested>("POST", `/destinations/${id}/test`))}
          >
            Send a test
          </Button>
          <ActionDialog
            label="Remove"
            title={`Remove "${name}"?`}
            description="Messages that wait for it are dropped."
            confirm="Remove destination"
            method="DELETE"
            path={`/destinations/${id}`}
          />
        </>
      }
    >
      <p className="text-muted wrap-anywhere">
        {KIND_LABELS[kind]} at {host}
        {agents && `, for ${agents.join(", ")}`} · {topics.map((topic) => TOPIC_LABELS[topic]).join(" · ")}
      </p>
      <FormError error={error ?? (tested?.error ? `The test was not delivered: ${tested.error}` : null)} />
      {tested?.error === null && <Notice tone="good">The test was delivered.</Notice>}
      {disabled && (
        <Notice
          tone="bad"
          title="This destination is disabled."
          action={<ActionButton label="Enable" path={`/destinations/${id}/enable`} />}
        >
          {problem}. Messages are dropped until you enable it.
        </Notice>
      )}
      {problem && !disabled && (
        <Notice tone="bad" title="Messages are not getting through.">
          {problem}.{" "}
          {waiting > 0 &&
            `Ratchet keeps trying for ${kind === "webhook" ? "three days" : "a day"}, with ${plural(waiting, "message")} waiting.`}
        </Notice>
      )}
      {deliveries.map((delivery) => (
        <p key={delivery.id} className="flex flex-wrap items-center gap-x-3 text-[13px] wrap-anywhere">
          <Badge {...DELIVERY[delivery.status]} />
          {delivery.eventType} for {delivery.agentId}
          <span className="text-muted">
            <Time at={delivery.createdAt} /> · {plural(delivery.attempts, "attempt")}
          </span>
        </p>
      ))}
    </Card>
  );
}
