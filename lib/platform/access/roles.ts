import { z } from "zod";
import type { Scope } from "./scope";

export const role = z.enum(["agent", "eval", "viewer", "operator"]);
export type Role = z.infer<typeof role>;

const PERMISSIONS = {
  read: { roles: ["viewer", "operator"], action: "read traces, metrics or events" },
  readConfig: { roles: ["agent", "eval", "viewer", "operator"], action: "read a config" },
  review: { roles: ["eval", "viewer", "operator"], action: "read patches, suites or evals" },
  evaluate: { roles: ["eval", "operator"], action: "report evals or gate verdicts" },
  readHealth: { roles: ["agent", "viewer", "operator"], action: "read an agent's health" },
  propose: { roles: ["agent", "eval", "operator"], action: "propose a patch" },
  send: { roles: ["agent", "operator"], action: "send traces or register a config" },
  operate: { roles: ["operator"], action: "approve, reject, roll back, or manage settings and keys" },
} satisfies Record<string, { roles: Role[]; action: string }>;

export type Permission = keyof typeof PERMISSIONS;

/** The holder of a valid key, or a person who signed in. */
export interface Caller {
  /** Null for a person. */
  keyId: string | null;
  name: string;
  identity: string;
  /** The person who signed in, or who made the key. */
  personName: string | null;
  role: Role;
  scope: Scope;
  /** When its access ends. No key that it makes outlives that. */
  expiresAt: number | null;
}

export function rolesWith(permission: Permission): Role[] {
  return PERMISSIONS[permission].roles;
}

export function may(caller: Caller, permission: Permission): boolean {
  return rolesWith(permission).includes(caller.role);
}

export function explainDenial(caller: Caller, permission: Permission): string {
  return `A ${caller.keyId ? "key" : "person"} with the ${caller.role} role cannot ${PERMISSIONS[permission].action}.`;
}
