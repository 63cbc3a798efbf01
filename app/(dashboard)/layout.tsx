import type { ReactNode } from "react";
import { AutoRefresh } from "@/components/shell/auto-refresh";
import { Sidebar } from "@/components/shell/sidebar";
import { HydrationGate } from "@/components/ui/hydration-gate";
import { countWaiting } from "@/lib/release/patches/find-patches";
import { visit } from "./visit";

export default async function DashboardLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const { db, caller, canOperate } = await visit();
  return (
    <div className="lg:grid lg:grid-cols-[13rem_minmax(0,1fr)]">
      <a
        href="#main"
        className="sr-only rounded-md bg-surface focus:not-sr-only focus:fixed focus:z-30 focus:m-2 focus:p-2"
      >
        Skip to the page
      </a>
      <HydrationGate>
        <Sidebar
          name={caller.name}
          role={canOperate ? "operator" : caller.role}
          canOperate={canOperate}
          waiting={await countWaiting(db)}
        />
        <main id="main" className="mx-auto flex w-full max-w-6xl flex-col gap-5 px-4 py-6 lg:px-8">
          <AutoRefresh />
          {children}
        </main>
      </HydrationGate>
    </div>
  );
}
