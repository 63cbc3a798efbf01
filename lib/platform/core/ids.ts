// Time-ordered ids keep index inserts at the end of the tree, and sort by age.
export { v7 as newId } from "uuid";
