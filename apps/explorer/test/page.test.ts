import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compile } from '@spillway/compiler';
import { needs, root } from '@spillway/tooling';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { awkward, crowded, gcd, longFunction, markup } from './programs.js';

const folder = mkdtempSync(join(tmpdir(), 'spillway-explorer-'));
afterAll(() => rmSync(folder, { recursive: true }));

function explore(name, text, ...flags) {
  writeFileSync(join(folder, name), text);
  const cli = join(root, 'apps/cli/dist/spillway.js');
  return spawnSync(process.execPath, [cli, 'explore', name, ...flags], { cwd: folder, encoding: 'utf8' });
}

test('the page is named after the program, and never replaces it', () => {
  expect(explore('named.ll', gcd)).toMatchObject({ status: 0, stderr: '' });
  expect(readFileSync(join(folder, 'named.html'), 'utf8')).toContain(`content="default-src 'none';`);
  expect(explore('named.ll', gcd, '-o', 'named.ll').stderr).toContain('would overwrite the input');
});

test('an allocator that the page does not have is refused', () => {
  writeFileSync(join(folder, 'own.mjs'), "export default { name: 'own', input: 'copies', allocate() {} };");
  const result = explore('own.ll', gcd, '--alloc=./own.mjs');
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('only the built-in allocators') });
  expect(existsSync(join(folder, 'own.html'))).toBe(false);
});

describe.runIf(needs('chromium'))('in Chromium', () => {
  let browser: Browser;
  let page: Page;
  const complaints: string[] = [];

  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: process.env.PATH.split(delimiter)
        .map((path) => join(path, 'chromium'))
        .find(existsSync),
      args: ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((what) => `--disable-${what}`),
    });
    page = await browser.newPage({ viewport: { width: 1440, height: 860 } });
    page.setDefaultTimeout(45_000);
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    page.on('request', (request) => /^(file|blob|data):/.test(request.url()) || complaints.push(request.url()));
  });
  afterEach(() => expect(complaints.splice(0)).toEqual([]));
  afterAll(() => browser?.close());

  const settled = () =>
    page.waitForFunction(() => document.querySelector('.app') && !document.querySelector('[aria-busy=true]'));
  const shows = (selector, text: string | RegExp = '') =>
    page.locator(selector, { hasText: text }).first().waitFor({ state: 'attached' });
  const texts = (selector) => page.locator(selector).allTextContents();
  const tab = (name) => page.getByRole('tab', { name }).click();
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const nasm = '[aria-label=NASM]';

  async function open(name, text, ...flags) {
    expect(explore(name, text, '-o', 'page.html', ...flags)).toMatchObject({ status: 0, stderr: '' });
    await page.goto(pathToFileURL(join(folder, 'page.html')).href);
    await settled();
  }

  async function choose(label, option) {
    await page.getByLabel(label, { exact: true }).selectOption({ label: option });
    await settled();
  }

  function countsOf(allocator, registers) {
    const { statistics } = compile({ name: 'mix.tc', text: crowded }, { allocator, registers, statistics: true });
    const { spills, reloads, moves } = statistics.functions.find(({ name }) => name === 'mix');
    return [spills, reloads, moves].map(String);
  }

  test('a value is followed from its source line to its register, by mouse and by keyboard', async () => {
    await open('gcd.ll', gcd);
    await page.locator('.strip [data-value=rest]').first().click();
    await shows('.cm-line.lit-line', 'urem');
    // The remainder comes out of `div` in rdx.
    await shows(`${nasm} .row:has(.lit)`, /mov +\w+, rdx/);
    await page.keyboard.press('Escape');
    await page.locator('.lit').first().waitFor({ state: 'detached' });

    await page.locator('.strip .listing').first().focus();
    for (const key of ['Home', 'ArrowRight', 'ArrowRight']) await page.keyboard.press(key, { delay: 50 });
    await shows('.status .lit', 'y');
    await page.keyboard.press('2');
    await shows('[role=tab][aria-selected=true]', 'Control flow');
    await page.keyboard.press('ArrowLeft');
    await shows('[role=tab][aria-selected=true]', 'Passes');
  });

  test('typing recompiles, and an error is shown in place', async () => {
    await open('edit.tc', 'int f(int n) { return n; }\n');
    await page.locator('.cm-content').fill('int f(int n) {\n  /* é */ return n * missing;\n}');
    await shows('.problems', /2:\d+ .*missing/);
    await shows('.cm-lintRange-error', /^missing$/);
    await shows('[role=status]', 'the last version that compiled');
    await page.locator('.cm-content').fill('int f(int n) { return n * 12345; }');
    await shows(nasm, '12345');
    expect(await texts('.problems button')).toEqual([]);

    for (const example of (await texts('[aria-label=Program] option')).slice(1)) {
      await choose('Program', example);
      expect(await texts('.problems button'), example).toEqual([]);
    }
  });

  test('passes, control flow, interference and live ranges', async () => {
    await open('mix.tc', crowded, '--alloc=irc', '--regs=3');
    await press('ssa');
    await shows('[aria-label=ssa] .row.new', 'phi');
    await shows('[aria-label=input] .row.leaves', 'alloca');

    await tab('Control flow');
    await shows('.loop', 'loop');
    await shows('.jump.back text', /\d%/);

    await tab('Interference');
    await shows('.node.spilled');
    await shows('path.moves');
    const painted = await page
      .locator('.node.colored')
      .evaluateAll((nodes) => nodes.map((node) => getComputedStyle(node.querySelector('rect')).fill));
    expect(new Set(painted).size).toBeGreaterThanOrEqual(3);

    await tab('Live ranges');
    for (const part of ['.row.spill', '.row.reload', '.meter .excess', '.segment.painted', '.segment.unpainted'])
      await shows(part);

    await tab('Passes');
    await choose('Level', '-O0');
    expect(await texts('.pipeline button')).not.toContain('ssa');
    await choose('Function', 'other');
    await shows(nasm, 'other:');
  });

  test("two allocators show the compiler's own counts, as the slider moves", async () => {
    await open('mix.tc', crowded, '--alloc=briggs');
    await tab('Compare');
    await choose('Against', 'linear');
    const counts = async (side) => (await texts(`[aria-label="${side} allocator"] .written`)).slice(0, 3);
    for (const registers of [2, 5]) {
      await page.getByLabel('Registers').fill(`${registers}`);
      const expected = [countsOf('briggs', registers), countsOf('linear', registers)];
      await expect.poll(() => Promise.all(['First', 'Second'].map(counts)), { timeout: 60_000 }).toEqual(expected);
    }
  });

  test('decisions are stepped through, for each kind of allocator', async () => {
    await open('mix.tc', crowded, '--alloc=irc', '--regs=3');
    await tab('Decisions');
    const outcomes = { coalesce: '.merged', simplify: '.stacked', select: '.colored', spill: '.spilled' };
    for (const [step, state] of Object.entries(outcomes)) {
      await press(step);
      await shows(`.node.focus${state}`);
    }
    await choose('Allocator', 'linear');
    await press('spill');
    await press('assign');
    await shows('.candidates', 'Active set');
    await shows('.row.current');

    await choose('Allocator', 'distance');
    await press('evict');
    await shows('.candidates', 'distance');
    await shows('.candidates .victim');
    const before = await page.getByRole('slider', { name: 'Decision' }).inputValue();
    await press('Back');
    await shows('.bar .figure', `${before} of`);
  });

  test('names and strings stay text', async () => {
    await open('awkward.ll', awkward, '--alloc=irc');
    await shows('.cm-content', markup);
    expect(await texts('[aria-label=Function] option')).toEqual([markup]);
    await tab('Control flow');
    await shows('.block', '<i>block');
    await tab('Interference');
    await shows('.node', '<b>"]; n9 [');
    expect(await page.locator('img:not(.cm-widgetBuffer), i, u, svg b').count()).toBe(0);
  });

  test('a long function is drawn a part at a time, and its compilation can be cancelled', async () => {
    await open('long.ll', longFunction(), '--alloc=irc');
    await shows('.cm-line', 'define i64 @long');
    await page.locator(nasm).press('End');
    await shows(`${nasm} .row`, '.end:');
    expect(await page.locator('.row').count()).toBeLessThan(400);
    await tab('Control flow');
    await shows('.block', 'on1980');
    await tab('Interference');
    await shows('.footnote', 'neighbourhood');
    await shows('.node');
    await tab('Live ranges');
    await shows('.segment');
    expect(await page.locator('.segment').count()).toBeLessThan(400);

    // Cancel is pressed the moment it shows, however quick the compiler is.
    await page.evaluate(() =>
      new MutationObserver(() => document.querySelector<HTMLElement>('.status button')?.click()).observe(
        document.querySelector('.status'),
        { childList: true },
      ),
    );
    await choose('Allocator', 'chaitin');
    await shows('[role=status]', 'Cancelled');
  });
});
