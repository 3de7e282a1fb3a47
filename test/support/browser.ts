import { existsSync } from 'node:fs';
import { chromium } from 'playwright-core';

const executablePath = process.env.CHROMIUM ?? '/usr/bin/chromium';

/** Starts Debian's Chromium, or the one that CHROMIUM names. Without one the test is skipped, except in CI. */
export async function launchBrowser(test: Mocha.Context) {
  if (!existsSync(executablePath) && process.env.CI !== 'true') test.skip();
  return chromium.launch({ executablePath });
}
