"use client";

import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Form, type Values } from "@/components/ui/form";
import { FormError } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";

interface Props {
  title: string;
  description: string;
  path: string;
  /** What is set up, in words that hold no secret. */
  current: string | null;
  /** Fields that are sent as numbers. */
  numbers?: string[];
  children: ReactNode;
}

export function IntegrationCard({
  title,
  description,
  path,
  current,
  numbers = [],
  children,
}: Props): ReactNode {
  const { send, pending, error } = useAction();
  const save = (values: Values) =>
    send(
      "PUT",
      path,
      Object.fromEntries(
        Object.entries(values).flatMap(([name, value]) =>
          value ? [[name, numbers.includes(name) ? Number(value) : value]] : [],
        ),
      ),
    );
  return (
    <Card
      title={title}
      aside={
        current ? (
          <>
            {current} <Badge label="Set up" tone="good" />
          </>
        ) : (
          "Not set up"
        )
      }
    >
      <p className="text-muted">{description}</p>
      <Form key={current} aria-label={title} onValues={save} className="flex flex-col gap-4">
        <div className="grid gap-4 md:grid-cols-3">{children}</div>
        <FormError error={error} />
        <div className="flex justify-end gap-2">
          {current && (
            <Button disabled={pending} onClick={() => send("DELETE", path)}>
              Remove
            </Button>
          )}
          <Button type="submit" variant="primary" disabled={pending}>
            Save
          </Button>
        </div>
      </Form>
    </Card>
  );
}
