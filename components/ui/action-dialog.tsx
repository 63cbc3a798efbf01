"use client";

import * as Dialog from "@radix-ui/react-dialog";
import { useRouter } from "next/navigation";
import { useState, type ReactNode } from "react";
import { useAction } from "@/components/use-action";
import { Button, type Variant } from "./button";
import { Field, Textarea } from "./field";
import { Form, linesOf, type Values } from "./form";
import { FormError } from "./notice";

interface Props {
  label: string;
  variant?: Variant;
  title: string;
  description: string;
  confirm: string;
  method?: string;
  path: string;
  /** Sent along with the form's fields. */
  body?: object;
  /** Fields that are sent as a list of their lines. */
  lists?: string[];
  /** Where to go afterwards, when this page will be gone. */
  leavesFor?: string;
  children?: ReactNode;
}

/** A button that asks before it calls the API. */
export function ActionDialog({
  label,
  variant,
  title,
  description,
  confirm,
  method = "POST",
  path,
  body,
  lists = [],
  leavesFor,
  children,
}: Props): ReactNode {
  // Pages refresh under an open dialog. What is confirmed must be what the operator read on opening it.
  const [asked, setAsked] = useState<Pick<Props, "description" | "body"> | null>(null);
  const setOpen = (open: boolean) => setAsked(open ? { description, body } : null);
  const { send, pending, error } = useAction({ refresh: !leavesFor });
  const router = useRouter();

  async function submit(values: Values): Promise<void> {
    const split = lists.map((name) => [name, linesOf(values[name] ?? "")]);
    if (!(await send(method, path, { ...asked?.body, ...values, ...Object.fromEntries(split) }))) return;
    setOpen(false);
    if (leavesFor) router.replace(leavesFor);
  }

  return (
    <Dialog.Root open={asked !== null} onOpenChange={setOpen}>
      <Dialog.Trigger asChild>
        <Button variant={variant}>{label}</Button>
      </Dialog.Trigger>
      <Dialog.Portal>
        <Dialog.Overlay className="fixed inset-0 z-20 bg-[#000]/45" />
        <Dialog.Content className="fixed top-[12vh] left-1/2 z-20 max-h-[80vh] w-[min(28rem,100vw-2rem)] -translate-x-1/2 overflow-y-auto rounded-xl border bg-surface p-5 shadow-xl">
          <Dialog.Title className="text-base font-semibold wrap-anywhere">{title}</Dialog.Title>
          <Dialog.Description className="mt-1 text-muted">{asked?.description}</Dialog.Description>
          <Form onValues={submit} className="mt-4 flex flex-col gap-3">
            {children}
            <FormError error={error} />
            <div className="flex justify-end gap-2">
              <Dialog.Close asChild>
                <Button>Cancel</Button>
              </Dialog.Close>
              <Button type="submit" variant={leavesFor ? variant : "primary"} disabled={pending}>
                {confirm}
              </Button>
            </div>
          </Form>
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  );
}

export function ReasonField(): ReactNode {
  return (
    <Field label="Reason" hint="Kept in the events, with your key's name.">
      <Textarea name="reason" required maxLength={2000} />
    </Field>
  );
}
