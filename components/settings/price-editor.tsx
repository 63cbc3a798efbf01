"use client";

import { X } from "lucide-react";
import { useState, type ReactNode } from "react";
import { formatPrice } from "@/components/metrics/cost-figures";
import { Button } from "@/components/ui/button";
import { Field, Input } from "@/components/ui/field";
import { Form, type Values } from "@/components/ui/form";
import { FormError } from "@/components/ui/notice";
import { Table } from "@/components/ui/table";
import { useAction } from "@/components/use-action";
import type { Price } from "@/lib/observe/prices/price";

const orDefault = (usd: number | null | undefined): string => (usd == null ? "Default" : formatPrice(usd));

export function PriceEditor({ prices }: { prices: Price[] }): ReactNode {
  const { send, pending, error } = useAction();
  const [saves, setSaves] = useState(0);
  const without = (model: string) => prices.filter((price) => price.model !== model.trim());

  async function save({ model = "", input, output, cacheRead, cacheWrite }: Values): Promise<void> {
    const price = {
      model,
      inputUsdPerMillion: Number(input),
      outputUsdPerMillion: Number(output),
      cacheReadUsdPerMillion: cacheRead ? Number(cacheRead) : null,
      cacheWriteUsdPerMillion: cacheWrite ? Number(cacheWrite) : null,
    };
    if (await send("PUT", "/prices", { prices: [...without(model), price] })) setSaves(saves + 1);
  }

  return (
    <>
      <Form key={saves} onValues={save} className="grid grid-cols-2 items-end gap-3 md:grid-cols-4">
        <div className="col-span-full">
          <Field label="Model">
            <Input name="model" required maxLength={200} placeholder="A name, or a start such as gpt-4o*" />
          </Field>
        </div>
        <Field label="Input ($ per million)">
          <Input name="input" type="number" min={0} step="any" required />
        </Field>
        <Field label="Output ($ per million)">
          <Input name="output" type="number" min={0} step="any" required />
        </Field>
        <Field label="Cache read ($ per million)">
          <Input name="cacheRead" type="number" min={0} step="any" placeholder="Optional" />
        </Field>
        <Field label="Cache write ($ per million)">
          <Input name="cacheWrite" type="number" min={0} step="any" placeholder="Optional" />
        </Field>
        <div className="col-span-full">
          <Button type="submit" variant="primary" disabled={pending}>
            Set price
          </Button>
        </div>
      </Form>
      <FormError error={error} />
      {prices.length > 0 && (
        <div className="-mx-4 -mb-4 border-t">
          <Table
            label="Prices"
            rows={prices}
            rowKey={(price) => price.model}
            columns={[
              {
                header: "Model",
                grow: true,
                cell: (price) => <p className="truncate font-medium">{price.model}</p>,
              },
              { header: "Input", numeric: true, cell: (price) => formatPrice(price.inputUsdPerMillion) },
              {
                header: "Cache read",
                numeric: true,
                wideOnly: true,
                cell: (price) => orDefault(price.cacheReadUsdPerMillion),
              },
              {
                header: "Cache write",
                numeric: true,
                wideOnly: true,
                cell: (price) => orDefault(price.cacheWriteUsdPerMillion),
              },
              { header: "Output", numeric: true, cell: (price) => formatPrice(price.outputUsdPerMillion) },
              {
                header: "Remove",
                numeric: true,
                cell: ({ model }) => (
                  <Button
                    variant="quiet"
                    aria-label={`Remove ${model}`}
                    disabled={pending}
                    onClick={() => send("PUT", "/prices", { prices: without(model) })}
                  >
                    <X aria-hidden />
                  </Button>
                ),
              },
            ]}
          />
        </div>
      )}
    </>
  );
}
