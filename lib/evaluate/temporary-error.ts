import type { Result } from "./result";

/** Not a line number in a stack trace, a duration, or part of a longer number. */
const STATUS = /(?:(?<![\w:.,/-]|line )|(?:status|code)\w*"?:)(?:408|429|5\d\d)(?!\w|[.,:]\d| ms)/i;
const WORDS =
  /overloaded|rate.?limit|too many requests|timed?[ _-]?out|no answer within|temporar(?:il)?y|service.?unavailable|bad gateway|internal.?server.?error|resource.?exhausted|connection.?(?:error|reset)|socket hang up|fetch failed|ECONNRESET|EAI_AGAIN/i;

/** Whether trying again may help. Agents pass on their providers' errors as text, so the text is all there is. */
export function hasTemporaryError({ error, exitInfo }: Result): boolean {
  if (!error) return false;
  return exitInfo?.timedOut === true || STATUS.test(error) || WORDS.test(error);
}
