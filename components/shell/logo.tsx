import type { ReactNode } from "react";

export function Logo(): ReactNode {
  return (
    <span className="flex items-center gap-2 text-[15px] font-semibold tracking-tight">
      <svg aria-hidden viewBox="0 0 32 32" className="size-6">
        <rect width="32" height="32" rx="7" className="fill-ink" />
        <path d="M6 23v-4l6.7-6v6l6.6-8v8L26 8v15z" className="fill-page" />
      </svg>
      Ratchet
    </span>
  );
}
