import type { ReactNode } from "react";
import { Field, Input } from "@/components/ui/field";
import type { Values } from "@/components/ui/form";
import type { Scope } from "@/lib/platform/access/scope";

/** Left empty, it stands for all that its user reaches, which is `scope`. */
export function AgentsField({ scope }: { scope: Scope }): ReactNode {
  return (
    <Field label="Agents" hint="Ids with commas between them. A * ends a prefix, as in support-*.">
      <Input name="agents" placeholder={scope?.join(", ") ?? "All"} autoComplete="off" />
    </Field>
  );
}

export function agentsIn({ agents = "" }: Values): string[] | undefined {
  return agents.trim() ? agents.split(",").flatMap((pattern) => pattern.trim() || []) : undefined;
}
