/** The score that says whether a run succeeded. `success` on a trace follows it. */
export const OUTCOME = "outcome";
/** A person's pass or fail, from the review page. */
export const REVIEW = "review";
