/** What a worker thread can run: each `workerTask` and `workerQuery`, with the module that exports it. */
export const TASKS: Record<string, () => Promise<object>> = {
  diagnoseStored: () => import("@/lib/diagnose/diagnosis/diagnose-stored"),
};
