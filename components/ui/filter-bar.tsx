"use client";

import { usePathname, useRouter, useSearchParams } from "next/navigation";
import { useLayoutEffect, useRef, useTransition, type ReactNode } from "react";
import { withQuery } from "@/lib/platform/core/paths";
import { Select } from "./field";
import { Form } from "./form";

/** Keeps its fields in the URL. A select applies at once, a text field on Enter. */
export function FilterBar({ children }: { children: ReactNode }): ReactNode {
  const [router, path, search] = [useRouter(), usePathname(), useSearchParams().toString()];
  const [loading, startLoading] = useTransition();
  const form = useRef<HTMLFormElement>(null);
  const shown = useRef<URLSearchParams>(null);

  // A field follows its part of the URL, as on the back button. The others keep what is being typed.
  useLayoutEffect(() => {
    const values = new URLSearchParams(search);
    for (const field of form.current!.querySelectorAll<HTMLInputElement>("[name]")) {
      const value = values.get(field.name) ?? "";
      if (!shown.current || value !== (shown.current.get(field.name) ?? "")) field.value = value;
    }
    shown.current = values;
  }, [search]);

  return (
    <Form
      ref={form}
      role="search"
      className="flex flex-wrap items-center gap-2"
      onChange={(event) => event.target instanceof HTMLSelectElement && event.currentTarget.requestSubmit()}
      onValues={(values) => {
        const query = {
          ...Object.fromEntries(new URLSearchParams(search)),
          ...values,
          cursor: null,
          page: null,
        };
        startLoading(() => router.push(withQuery(path, query), { scroll: false }));
      }}
    >
      {children}
      <span role="status" className="text-xs text-muted empty:sr-only">
        {loading && "Loading…"}
      </span>
    </Form>
  );
}

interface FilterSelectProps {
  name: string;
  label: string;
  any: string;
  options: (string | [value: string, label: string])[];
  value: string | undefined;
}

export function FilterSelect({ name, label, any, options, value }: FilterSelectProps): ReactNode {
  return (
    <Select name={name} aria-label={label} defaultValue={value} className="max-w-44">
      <option value="">{any}</option>
      {options
        .map((option) => (typeof option === "string" ? [option, option] : option))
        .map(([optionValue, text]) => (
          <option key={optionValue} value={optionValue}>
            {text}
          </option>
        ))}
    </Select>
  );
}
