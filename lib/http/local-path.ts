/** The header in which the server tells a page its own URL. */
export const PAGE_URL_HEADER = "x-ratchet-url";

/** Keeps a redirect after signing in on this site. */
export function localPath(path: string | null | undefined): string {
  return path && /^\/(?![/\\])[\x21-\x7e]*$/.test(path) ? path : "/";
}
