/** A list of `count` copies of an item, or of what a function makes from each index. */
export const times = (count, trace) =>
  Array.from({ length: count }, (_, index) => (typeof trace === "function" ? trace(index) : trace));
