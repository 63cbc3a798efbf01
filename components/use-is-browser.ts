import { useSyncExternalStore } from "react";

const never = (): (() => void) => () => {};

/** False on the server and while hydrating, when no handler is attached and the viewer's time zone is not known. */
export function useIsBrowser(): boolean {
  return useSyncExternalStore(
    never,
    () => true,
    () => false,
  );
}
