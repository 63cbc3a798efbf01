"use client";

import { useState, type ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Form, type Values } from "@/components/ui/form";
import { FormError, Notice } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";

interface Props {
  title: string;
  description: string;
  path: string;
  /** What is set up, in words that hold no secret. */
  current: string | null;
  /** Fields that are sent as numbers, each with the factor from the form's unit to the API's. */
  numbers?: Record<string, number>;
  children: ReactNode;
}

export function IntegrationCard({
  title,
  description,
  path,
  current,
  numbers = {},
  children,
}: Props): ReactNode {
  const { send, pending, error } = useAction();
  const testing = useAction({ refresh: false });
  const [result, setResult] = useState<{ error: string | null } | null>(null);

  function change(method: string, body?: object): Promise<unknown> {
    setResult(null);
    return send(method, path, body);
  }
  const save = (values: Values) =>
    change(
      "PUT",
      Object.fromEntries(
        Object.entries(values).flatMap(([name, value]) =>
          value ? [[name, numbers[name] ? Math.round(Number(value) * numbers[name]) : value]] : [],
        ),
      ),
    );
  async function test(): Promise<void> {
    setResult(null);
    setResult(await testing.send("POST", `${path}/test`));
  }
  const isBusy = pending || testing.pending;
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
        <FormError error={error ?? testing.error ?? result?.error ?? null} />
        {result?.error === null && (
          <div role="status">
            <Notice tone="good">The saved settings work.</Notice>
          </div>
        )}
        <div className="flex flex-wrap justify-end gap-2">
          {current && (
            <>
              <Button disabled={isBusy} onClick={() => change("DELETE")}>
                Remove
              </Button>
              <Button disabled={isBusy} onClick={test}>
                {testing.pending ? "Testing…" : "Test connection"}
              </Button>
            </>
          )}
          <Button type="submit" variant="primary" disabled={isBusy}>
            Save
          </Button>
        </div>
      </Form>
    </Card>
  );
}
