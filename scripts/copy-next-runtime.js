// Installing Next.js takes 350 MB, nearly all of it compilers and source maps that only a build uses. So it is
// a development dependency, and the build keeps the part that serves pages where Node will look for it first.
import { cpSync } from "node:fs";
import path from "node:path";
import { root } from "./run.js";

const PACKAGES = [
  "next",
  "@next/env",
  "@swc/helpers",
  "client-only",
  "react",
  "react-dom",
  "scheduler",
  "styled-jsx",
];
const NOT_FOR_SERVING =
  /\.(map|d\.ts|dev\.js|development\.js|profiling\.js)$|-experimental(\.|$)|^dist.(esm|docs|bundle-analyzer)$/;

export function copyNextRuntime() {
  for (const name of PACKAGES) {
    const source = path.join(root, "node_modules", name);
    cpSync(source, path.join(root, ".next/server/node_modules", name), {
      recursive: true,
      dereference: true,
      filter: (file) => !NOT_FOR_SERVING.test(path.relative(source, file)),
    });
  }
}
