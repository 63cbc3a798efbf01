"use client";

import clsx from "clsx";
import {
  Activity,
  GitPullRequestArrow,
  LayoutGrid,
  ListChecks,
  LoaderCircle,
  LogOut,
  MessagesSquare,
  ScrollText,
  Settings,
  Siren,
  type LucideIcon,
} from "lucide-react";
import { useLinkStatus } from "next/link";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Link } from "@/components/ui/link";
import { useAction } from "@/components/use-action";
import { Logo } from "./logo";

const SECTIONS = [
  { href: "/", label: "Fleet", icon: LayoutGrid, matches: /^\/($|agents|connect)/ },
  { href: "/patches", label: "Patches", icon: GitPullRequestArrow, matches: /^\/patches/ },
  { href: "/incidents", label: "Incidents", icon: Siren, matches: /^\/incidents/ },
  { href: "/traces", label: "Traces", icon: Activity, matches: /^\/(traces|import)/ },
  { href: "/sessions", label: "Sessions", icon: MessagesSquare, matches: /^\/sessions/ },
  { href: "/evals", label: "Evals", icon: ListChecks, matches: /^\/(evals|suites)/ },
  { href: "/events", label: "Events", icon: ScrollText, matches: /^\/events/ },
  { href: "/settings", label: "Settings", icon: Settings, matches: /^\/settings/, forOperators: true },
];

interface Props {
  name: string;
  role: string;
  canOperate: boolean;
  waiting: number;
}

export function Sidebar({ name, role, canOperate, waiting }: Props): ReactNode {
  const path = usePathname();
  const { send } = useAction();
  return (
    <aside className="grid grid-cols-[auto_minmax(0,1fr)] gap-2 border-b p-3 lg:sticky lg:top-0 lg:h-dvh lg:grid-cols-1 lg:grid-rows-[auto_1fr_auto] lg:border-r lg:border-b-0">
      <Link href="/" className="self-center px-1 lg:px-2 lg:py-3">
        <Logo />
      </Link>
      <nav
        aria-label="Main"
        className="flex gap-0.5 max-sm:grid max-sm:grid-cols-4 max-lg:order-last max-lg:col-span-2 lg:flex-col"
      >
        {SECTIONS.filter((section) => canOperate || !section.forOperators).map(
          ({ href, label, icon, matches }) => (
            <Link
              key={href}
              href={href}
              aria-current={matches.test(path) ? "page" : undefined}
              className={clsx(
                "flex h-8 shrink-0 items-center gap-1 rounded-md px-2 sm:gap-2 max-sm:text-[13px] font-medium -outline-offset-2",
                matches.test(path) ? "bg-line/60" : "text-muted hover:bg-subtle hover:text-ink",
              )}
            >
              <SectionIcon icon={icon} />
              {label}
              {href === "/patches" && waiting > 0 && (
                <span className="relative ml-auto min-w-5 rounded-full bg-ink px-1.5 text-center text-xs/5 text-page tabular-nums">
                  {waiting}
                  <span className="sr-only"> waiting</span>
                </span>
              )}
            </Link>
          ),
        )}
      </nav>
      <div className="flex items-center justify-end gap-2 lg:justify-between lg:pl-2">
        <p className="truncate text-xs text-muted" title={name}>
          <span className="font-medium text-ink">{name.replace(/ <.*>$/, "")}</span> · {role}
        </p>
        <Button
          variant="quiet"
          aria-label="Sign out"
          title="Sign out"
          className="px-2!"
          onClick={() => send("DELETE", "/login")}
        >
          <LogOut aria-hidden />
        </Button>
      </div>
    </aside>
  );
}

function SectionIcon({ icon }: { icon: LucideIcon }): ReactNode {
  const { pending } = useLinkStatus();
  const Icon = pending ? LoaderCircle : icon;
  return <Icon aria-hidden className={clsx("size-4 max-sm:hidden", pending && "motion-safe:animate-spin")} />;
}
