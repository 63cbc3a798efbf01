import { findChromium } from "./find-chromium.js";
import { aptInstall, canUseApt, runTool } from "./run.js";

// The system's package brings its libraries with it. Playwright downloads its own only if that is missing.
if (!findChromium()) {
  console.error(
    "Looking for Chromium, and installing it if need be. Set CHROMIUM_PATH to use one that you have.",
  );
  if (canUseApt()) aptInstall("chromium");
  else runTool("@playwright/test/cli.js", "install", "chromium");
}
