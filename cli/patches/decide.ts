import type { Patch } from "@/lib/release/patches/patch";
import { call, patchRoute } from "./call";
import { describeStatus } from "./describe";
import { printResult, type JsonFlag } from "./terminal";

export async function approvePatch(
  id: string,
  flags: JsonFlag & { share?: number; prove?: boolean; only?: string; override?: string },
): Promise<void> {
  const keep = flags.only?.split(",").map((part) => part.trim());
  const { suggestedShare } = keep
    ? await call<Patch>("POST", `${patchRoute(id)}/narrow`, { keep })
    : await call<Patch>("GET", patchRoute(id));
  const body = {
    share: flags.share ?? suggestedShare ?? undefined,
    prove: flags.prove,
    overrideReason: flags.override,
  };
  const patch = await call<Patch>("POST", `${patchRoute(id)}/approve`, body).catch((error: Error) => {
    if (keep)
      console.error("The patch is narrowed, and its parts are numbered anew. Leave --only out next time.");
    throw error;
  });
  printResult(flags, patch, [describeStatus(patch)]);
}

export function decide(
  verb: "reject" | "keep",
): (id: string, flags: JsonFlag & { reason: string }) => Promise<void> {
  return async (id, flags) => {
    const patch = await call<Patch>("POST", `${patchRoute(id)}/${verb}`, { reason: flags.reason });
    printResult(flags, patch, [describeStatus(patch)]);
  };
}
