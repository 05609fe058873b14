import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { run } from '../tools/command.js';

/** Opens HTML from a file in the system's Chromium. `events` are whatever else it asked for or said. */
export async function openPage({ defer, tempDir }, html: string) {
  const executablePath = (await run(['sh', '-c', 'command -v chromium'])).trim();
  const browser = await chromium.launch({ executablePath });
  defer(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1040, height: 900 }, offline: true });
  page.setDefaultTimeout(180_000);
  const path = join(tempDir(), 'report.html');
  const url = pathToFileURL(path).href;
  const events: string[] = [];
  page.on('request', (request) => request.url() === url || events.push(request.url()));
  page.on('console', (message) => events.push(message.text()));
  writeFileSync(path, html);
  await page.goto(url);
  return { page, events };
}
