"use client";

import type { ReactNode } from "react";
import { useIsBrowser } from "@/components/use-is-browser";

/** Disables the controls inside until the scripts have loaded. A click or a choice made earlier would be lost. */
export function HydrationGate({ children }: { children: ReactNode }): ReactNode {
  const isBrowser = useIsBrowser();
  return (
    <fieldset role="none" disabled={!isBrowser} className="hydration-gate contents">
      {children}
    </fieldset>
  );
}
