const BUILT_IN =
  /^(the)?(builtin)?(guard|hexagram|detector|autoapproval|server|simulation|ratchet|anonymous)(strategy)?$|^(the)?builtin(strategy)?$/;

/**
 * A name that someone outside chose, as events and patches record it. One that could pass for a part of Ratchet is
 * marked, and not refused, since keys and strategies that have such a name must keep working.
 */
export function outsideName(name: string): string {
  const letters = name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
  const hasLookalikes = /[a-z][\p{sc=Cyrillic}\p{sc=Greek}]|[\p{sc=Cyrillic}\p{sc=Greek}][a-z]/iu.test(name);
  return BUILT_IN.test(letters) || hasLookalikes ? `${name} (not built in)` : name;
}
