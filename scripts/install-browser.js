import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { chromium } from "@playwright/test";
import { findChromium } from "./find-chromium.js";
import { run, runTool } from "./run.js";

if (!findChromium() && !existsSync(chromium.executablePath())) {
  console.error("Installing Chromium for the browser tests. Set CHROMIUM_PATH to use one that you have.");
  // As root on Debian, as in most containers, the system's package brings its libraries with it.
  const canUseApt =
    process.getuid?.() === 0 && spawnSync("grep", ["-qx", "ID=debian", "/etc/os-release"]).status === 0;
  if (canUseApt) {
    run("apt-get", ["update", "-qq"]);
    run("apt-get", ["install", "-y", "-qq", "chromium"], { DEBIAN_FRONTEND: "noninteractive" });
  } else {
    runTool("@playwright/test/cli.js", "install", "chromium");
  }
}
