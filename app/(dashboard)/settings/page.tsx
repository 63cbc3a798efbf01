import type { ReactNode } from "react";
import { OperatorsOnly } from "@/components/access/operators-only";
import { DestinationCard } from "@/components/notify/destination-card";
import { DestinationForm } from "@/components/notify/destination-form";
import { Card } from "@/components/ui/card";
import { publicUrl } from "@/lib/platform/core/public-url";
import { listDestinations } from "@/lib/platform/notify/find-destinations";
import { visit } from "../visit";

export const metadata = { title: "Notifications" };

export default async function NotificationsPage(): Promise<ReactNode> {
  const { db, canOperate, caller } = await visit("operate");
  if (!canOperate) return <OperatorsOnly action="set up notifications" />;
  return (
    <>
      {(await listDestinations(db)).map((destination) => (
        <DestinationCard key={destination.id} destination={destination} />
      ))}
      <Card title="New destination">
        <p className="text-muted wrap-anywhere">
          Messages link to {publicUrl()}. If people reach Ratchet elsewhere, set RATCHET_PUBLIC_URL.
        </p>
        <DestinationForm scope={caller.scope} />
      </Card>
    </>
  );
}
