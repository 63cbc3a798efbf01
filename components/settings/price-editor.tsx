"use client";

import { X } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Field, Input } from "@/components/ui/field";
import { Form, type Values } from "@/components/ui/form";
import { FormError } from "@/components/ui/notice";
import { Table } from "@/components/ui/table";
import { useAction } from "@/components/use-action";
import type { Price } from "@/lib/observe/prices/price";

export function PriceEditor({ prices }: { prices: Price[] }): ReactNode {
  const { send, pending, error } = useAction();
  const [saves, setSaves] = useState(0);
  const without = (model: string) => prices.filter((price) => price.model !== model.trim());

  async function save({ model = "", input, output }: Values): Promise<void> {
    const price = { model, inputUsdPerMillion: Number(input), outputUsdPerMillion: Number(output) };
    if (await send("PUT", "/prices", { prices: [...without(model), price] })) setSaves(saves + 1);
  }

  return (
    <>
      <Form key={saves} onValues={save} className="grid items-end gap-3 md:grid-cols-[2fr_1fr_1fr_auto]">
        <Field label="Model">
          <Input name="model" required maxLength={200} placeholder="A name, or a start such as gpt-4o*" />
        </Field>
        <Field label="Input ($ per million)">
          <Input name="input" type="number" min={0} step="any" required />
        </Field>
        <Field label="Output ($ per million)">
          <Input name="output" type="number" min={0} step="any" required />
        </Field>
        <Button type="submit" variant="primary" disabled={pending}>
          Set price
        </Button>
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
              { header: "Input", numeric: true, cell: (price) => `$${price.inputUsdPerMillion}` },
              { header: "Output", numeric: true, cell: (price) => `$${price.outputUsdPerMillion}` },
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
