"use client";

import * as Radix from "@radix-ui/react-tabs";
import clsx from "clsx";
import { usePathname, useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { withQuery } from "@/lib/platform/core/paths";
import { Link } from "./link";

const LIST = "flex flex-wrap gap-x-3.5 shadow-[inset_0_-1px_var(--color-line)] sm:gap-x-5";
const TAB = "cursor-pointer border-b-2 py-2 font-medium whitespace-nowrap -outline-offset-2 hover:text-ink";

/** Tabs that are pages. The chosen range goes along. */
export function LinkTabs({
  label,
  tabs,
}: {
  label: string;
  tabs: { href: string; label: string }[];
}): ReactNode {
  const [path, search] = [usePathname(), useSearchParams()];
  const range = { range: search.get("range"), from: search.get("from"), to: search.get("to") };
  return (
    <nav aria-label={label} className={LIST}>
      {tabs.map((tab) => {
        const isCurrent = decodeURIComponent(tab.href) === decodeURIComponent(path);
        return (
          <Link
            key={tab.href}
            href={withQuery(tab.href, range)}
            aria-current={isCurrent ? "page" : undefined}
            className={clsx(TAB, isCurrent ? "border-ink" : "border-transparent text-muted")}
          >
            {tab.label}
          </Link>
        );
      })}
    </nav>
  );
}

export function Tabs({
  label,
  tabs,
}: {
  label: string;
  tabs: { label: string; content: ReactNode }[];
}): ReactNode {
  return (
    <Radix.Root defaultValue="0" className="min-w-0">
      <Radix.List aria-label={label} className={LIST}>
        {tabs.map((tab, index) => (
          <Radix.Trigger
            key={tab.label}
            value={String(index)}
            className={clsx(
              TAB,
              "border-transparent text-muted aria-selected:border-ink aria-selected:text-ink",
            )}
          >
            {tab.label}
          </Radix.Trigger>
        ))}
      </Radix.List>
      {tabs.map((tab, index) => (
        <Radix.Content key={tab.label} value={String(index)}>
          <div className="flex flex-col gap-3 pt-4">{tab.content}</div>
        </Radix.Content>
      ))}
    </Radix.Root>
  );
}
