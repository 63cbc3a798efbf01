import type { ReactNode } from "react";

export function Stats({ items }: { items: { label: string; value: ReactNode }[] }): ReactNode {
  return (
    <dl className="grid grid-cols-3 gap-x-4 gap-y-3 md:auto-cols-fr md:grid-flow-col md:grid-cols-none">
      {items.map(({ label, value }) => (
        <div key={label} className="min-w-0">
          <dt className="text-xs text-muted wrap-anywhere">{label}</dt>
          <dd className="text-base font-semibold tracking-tight tabular-nums wrap-anywhere md:text-lg">
            {value}
          </dd>
        </div>
      ))}
    </dl>
  );
}
