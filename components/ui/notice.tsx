import clsx from "clsx";
import { CircleAlert, CircleCheck, Info, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { TONE_FILL, TONE_TEXT, type Tone } from "./badge";

const ICONS = { neutral: Info, info: Info, good: CircleCheck, warn: TriangleAlert, bad: CircleAlert };

interface Props {
  tone: Tone;
  title?: ReactNode;
  action?: ReactNode;
  /** For a row of a list, where many fills would shout. */
  bare?: boolean;
  children?: ReactNode;
}

export function Notice({ tone, title, action, bare, children }: Props): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div
      className={clsx(
        "flex flex-wrap items-center gap-x-4 gap-y-2 rounded-lg px-3.5 py-2.5",
        !bare && TONE_FILL[tone],
      )}
    >
      <div className="flex min-w-0 flex-1 basis-48 gap-2.5">
        <Icon aria-hidden className={clsx("mt-0.5 size-4 shrink-0", TONE_TEXT[tone])} />
        <div className="min-w-0 wrap-anywhere">
          {title && <strong className="font-medium">{title} </strong>}
          {children}
        </div>
      </div>
      {action}
    </div>
  );
}

export function FormError({ error }: { error: string | null }): ReactNode {
  return (
    error && (
      <div role="alert">
        <Notice tone="bad">{error}</Notice>
      </div>
    )
  );
}
