import { existsSync } from "node:fs";
import { chromium } from "@playwright/test";
import { findChromium } from "./find-chromium.js";
import { aptInstall, canUseApt, runTool } from "./run.js";

if (!findChromium() && !existsSync(chromium.executablePath())) {
  console.error("Installing Chromium for the browser tests. Set CHROMIUM_PATH to use one that you have.");
  // The system's package brings its libraries with it.
  if (canUseApt()) aptInstall("chromium");
  else runTool("@playwright/test/cli.js", "install", "chromium");
}
