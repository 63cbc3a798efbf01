"use client";

import { useRouter } from "next/navigation";
import { useState, useTransition } from "react";
import { stringifyJson } from "@/lib/platform/core/json";

export interface Action {
  /** Calls the API as the signed-in operator, and refreshes the page. Null means that it failed. */
  send<T = object>(method: string, path: string, body?: unknown): Promise<T | null>;
  pending: boolean;
  error: string | null;
}

/** Pages write through the same routes as any program, so there is one place that checks access. */
export function useAction({ refresh = true } = {}): Action {
  const router = useRouter();
  const [error, setError] = useState<string | null>(null);
  const [sending, setSending] = useState(false);
  const [refreshing, startRefresh] = useTransition();

  async function send<T>(method: string, path: string, body?: unknown): Promise<T | null> {
    setSending(true);
    setError(null);
    try {
      const response = await fetch(`/api/v1${path}`, {
        method,
        headers: { "content-type": "application/json" },
        body: stringifyJson(body),
      });
      const answer = await response.json();
      if (!response.ok) {
        setError(answer.error.message);
        return null;
      }
      if (refresh) startRefresh(() => router.refresh());
      return answer;
    } catch {
      setError("Ratchet did not answer. Check that it is running, then try again.");
      return null;
    } finally {
      setSending(false);
    }
  }

  return { send, pending: sending || refreshing, error };
}
