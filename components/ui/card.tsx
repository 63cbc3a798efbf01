import clsx from "clsx";
import type { ReactNode } from "react";

interface Props {
  title?: ReactNode;
  aside?: ReactNode;
  /** For tables and lists, which reach the card's edges. */
  flush?: boolean;
  children: ReactNode;
}

export function Card({ title, aside, flush, children }: Props): ReactNode {
  return (
    <section className="min-w-0 rounded-lg border bg-surface">
      {title && (
        <header className="flex min-h-11 flex-wrap items-center justify-between gap-x-3 gap-y-1 border-b px-4 py-1.5">
          <h2 className="min-w-0 font-medium wrap-anywhere">{title}</h2>
          {aside && <div className="flex flex-wrap items-center gap-2 text-xs text-muted">{aside}</div>}
        </header>
      )}
      <div className={clsx(!flush && "flex flex-col gap-3 p-4")}>{children}</div>
    </section>
  );
}
