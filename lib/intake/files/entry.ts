/** What one batch of `POST /traces` may hold, so that any trace sent that way can be imported. */
export const MAX_RECORD_SIZE = 32 * 1024 * 1024;
export const TOO_LARGE = "the record is over the limit of 32 MB";

/** One record of a file. */
export interface Entry {
  /** Where it starts, from 1. */
  line: number;
  /** Its place in a JSON list, from 1, since a whole list may be on one line. */
  item?: number;
  /** Roughly the characters that it took. */
  size: number;
  /** An Error if it could not be read. */
  value: unknown;
  /** Whether it holds scores alone, where the file says so. */
  isOfScores?: boolean;
}
