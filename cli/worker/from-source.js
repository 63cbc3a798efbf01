// A thread does not inherit the loader that lets its process run TypeScript.
import path from "node:path";
import { register } from "tsx/esm/api";

register({ tsconfig: path.join(import.meta.dirname, "../../tsconfig.json") });

export default (await import("./main.ts")).default;
