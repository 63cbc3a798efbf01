import { classicGuard } from "./classic";
import type { Guard, Trial } from "./guard";
import type { GuardSettings } from "./settings";

const GUARDS: Record<GuardSettings["mode"], Guard<unknown>> = { classic: classicGuard };

export function guardFor({ settings }: Trial): Guard<unknown> {
  return GUARDS[settings.mode];
}
