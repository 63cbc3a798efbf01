/** What a check may still read, in characters. Checks run as traces arrive, so each has a limit. */
export interface Budget {
  left: number;
}

export function spend(budget: Budget, cost: number): boolean {
  budget.left -= cost;
  return budget.left >= 0;
}
