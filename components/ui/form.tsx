"use client";

import type { ComponentProps, ReactNode } from "react";

export type Values = Record<string, string>;

export const linesOf = (text: string): string[] => text.split(/\r?\n/).filter((line) => line.trim());

/** Hands over its values and keeps them, where a React form action would clear them even after an error. */
export function Form({
  onValues,
  ...props
}: ComponentProps<"form"> & { onValues: (values: Values) => unknown }): ReactNode {
  return (
    <form
      // Before scripts load, a GET would put the fields, perhaps a key, into the URL.
      method="post"
      onSubmit={(event) => {
        event.preventDefault();
        const data = new FormData(event.currentTarget);
        // Checkboxes that share a name give a line each.
        onValues(Object.fromEntries([...data.keys()].map((name) => [name, data.getAll(name).join("\n")])));
      }}
      {...props}
    />
  );
}
