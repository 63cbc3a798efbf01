import type { ReactNode } from "react";

interface Props {
  title: string;
  badges?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

export function PageHeader({ title, badges, actions, children }: Props): ReactNode {
  return (
    <header className="flex flex-wrap items-start justify-between gap-3">
      <div className="min-w-0 flex-1 basis-72">
        <div className="flex min-h-8 flex-wrap items-center gap-x-2.5 gap-y-1">
          <h1 className="line-clamp-3 min-w-0 text-xl font-semibold tracking-tight wrap-anywhere">{title}</h1>
          {badges}
        </div>
        {children && <p className="mt-0.5 text-muted wrap-anywhere">{children}</p>}
      </div>
      {actions && <div className="flex max-w-xl flex-wrap items-center gap-2">{actions}</div>}
    </header>
  );
}
