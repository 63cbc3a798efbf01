"use client";

import clsx from "clsx";
import { usePathname, useRouter, useSearchParams } from "next/navigation";
import { useState, type ReactNode } from "react";
import { withQuery } from "@/lib/platform/core/paths";
import { Button } from "@/components/ui/button";
import { Input } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { Link } from "@/components/ui/link";
import { useIsBrowser } from "@/components/use-is-browser";
import { MINUTE, type Range } from "@/lib/platform/core/time";
import { DEFAULT_RANGE, RANGES } from "./ranges";

function toLocalInput(at: number): string {
  return new Date(at - new Date(at).getTimezoneOffset() * MINUTE).toISOString().slice(0, 16);
}

export function RangePicker({ range }: { range: Range }): ReactNode {
  const [router, path, search] = [useRouter(), usePathname(), Object.fromEntries(useSearchParams())];
  const [opened, setOpened] = useState(false);
  const isBrowser = useIsBrowser();
  const custom = opened || Boolean(search.from);
  const current = custom ? null : (RANGES.find(({ name }) => name === search.range) ?? DEFAULT_RANGE).name;
  const option = (isCurrent: boolean) =>
    clsx(
      "cursor-pointer rounded px-2 py-1 font-medium",
      isCurrent ? "bg-line/70 text-ink" : "text-muted hover:text-ink",
    );

  return (
    <div className="flex flex-wrap items-center gap-2 text-[13px] text-ink">
      {custom && isBrowser && (
        <Form
          className="flex flex-wrap items-center gap-2"
          onValues={({ from, to }) => {
            const times = { from: new Date(from!).toISOString(), to: new Date(to!).toISOString() };
            router.push(withQuery(path, { ...search, range: null, ...times }), { scroll: false });
          }}
        >
          <Input
            type="datetime-local"
            name="from"
            aria-label="From"
            required
            defaultValue={toLocalInput(range.from)}
          />
          <Input
            type="datetime-local"
            name="to"
            aria-label="To"
            required
            defaultValue={toLocalInput(range.to)}
          />
          <Button type="submit">Apply</Button>
        </Form>
      )}
      <nav
        aria-label="Time range"
        className="flex h-8 items-center rounded-md border border-line-strong/70 bg-surface px-0.5"
      >
        {RANGES.map(({ name }) => (
          <Link
            key={name}
            href={withQuery(path, { ...search, range: name, from: null, to: null })}
            scroll={false}
            onClick={() => setOpened(false)}
            aria-current={name === current ? "true" : undefined}
            className={option(name === current)}
          >
            {name}
          </Link>
        ))}
        <button
          type="button"
          aria-expanded={custom}
          onClick={() => setOpened(true)}
          className={option(custom)}
        >
          Custom
        </button>
      </nav>
    </div>
  );
}
