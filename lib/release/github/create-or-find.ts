import { isRefusal } from "@/lib/platform/core/errors";

/** An attempt that timed out can land after its retry has looked, and GitHub then refuses the retry's write. */
export async function createOrFind<T>(create: () => Promise<T>, find: () => Promise<T | null>): Promise<T> {
  try {
    return await create();
  } catch (error) {
    const found = isRefusal(error) && error.code === "conflict" ? await find() : null;
    if (found === null) throw error;
    return found;
  }
}
