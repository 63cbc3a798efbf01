"use client";

import { useRouter } from "next/navigation";
import { useEffect, useState, useTransition, type ReactNode } from "react";
import { Notice } from "@/components/ui/notice";

const INTERVAL_MS = 2000;

/** Renders the page again in place, which keeps scroll, focus and what has been typed. */
export function AutoRefresh(): ReactNode {
  const router = useRouter();
  const [refreshing, startRefresh] = useTransition();
  const [offline, setOffline] = useState(false);

  useEffect(() => {
    if (refreshing) return;
    const timer = setInterval(async () => {
      if (document.hidden) return;
      // A refresh that fails makes Next reload the whole page, so the server is tried first.
      const up = await fetch("/api/v1/health").then(
        (response) => response.ok,
        () => false,
      );
      setOffline(!up);
      if (up) startRefresh(() => router.refresh());
    }, INTERVAL_MS);
    return () => clearInterval(timer);
  }, [router, refreshing]);

  return (
    offline && (
      <div role="alert">
        <Notice tone="warn" title="Ratchet is not answering.">
          This page is out of date, and will catch up by itself. Agents keep running on their last config.
        </Notice>
      </div>
    )
  );
}
