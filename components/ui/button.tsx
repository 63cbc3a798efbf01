import clsx from "clsx";
import type { ComponentProps, ReactNode } from "react";
import { Link } from "./link";

const VARIANTS = {
  primary: "border-ink bg-ink text-page hover:opacity-85",
  plain: "border-line-strong/70 bg-surface hover:bg-subtle",
  danger: "border-bad/40 bg-surface text-bad hover:bg-bad-soft",
  quiet: "border-transparent text-muted hover:bg-subtle hover:text-ink",
};

export type Variant = keyof typeof VARIANTS;

export function buttonClass(variant: Variant = "plain", extra?: string): string {
  return clsx(
    "inline-flex h-8 shrink-0 cursor-pointer items-center justify-center gap-1.5 rounded-md border px-3 text-[13px] font-medium whitespace-nowrap",
    "disabled:cursor-not-allowed disabled:opacity-50 [&_svg]:size-3.5",
    VARIANTS[variant],
    extra,
  );
}

export function Button({
  variant,
  className,
  ...props
}: ComponentProps<"button"> & { variant?: Variant }): ReactNode {
  return <button type="button" className={buttonClass(variant, className)} {...props} />;
}

export function ButtonLink({
  variant,
  ...props
}: ComponentProps<typeof Link> & { variant?: Variant }): ReactNode {
  return <Link className={buttonClass(variant)} {...props} />;
}
