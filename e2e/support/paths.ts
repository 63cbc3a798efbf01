import { readdirSync } from "node:fs";
import { ROOT } from "./server";

/** The URL path of each file of this name under app/. */
export function pathsOf(fileName) {
  return readdirSync(`${ROOT}/app`, { recursive: true })
    .filter((file) => file.endsWith(fileName) && !file.includes("[..."))
    .map(
      (file) =>
        `/${file}`
          .replace(/\/\(\w+\)/, "")
          .replace(`/${fileName}`, "")
          .replace("[id]", "{id}") || "/",
    );
}
