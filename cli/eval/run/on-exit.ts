import { constants } from "node:os";
import { onExit as onSignalExit } from "signal-exit";

/**
 * Runs `cleanup` if the command ends, by a signal too, before the returned function is called. A signal then
 * becomes the exit code that shells give it, such as 130 for Ctrl-C.
 */
export function onExit(cleanup: () => void, options?: { alwaysLast: boolean }): () => void {
  return onSignalExit((_code, signal) => {
    cleanup();
    if (!signal) return;
    process.nextTick(() => process.exit(128 + constants.signals[signal]));
    return true;
  }, options);
}
