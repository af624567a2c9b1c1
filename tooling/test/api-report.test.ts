import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { apiReports, flagsIn, packageReports, REPORT_FILE } from '../src/api-report.js';
import { publishedMembers, root } from '../src/workspace.js';
import { folderWith } from './folders.js';

describe('the committed report (npm run api writes it anew)', () => {
  let reports: Map<string, string>;
  beforeAll(() => {
    reports = apiReports();
  });

  test.each(publishedMembers())('of %s is what it exports', (member) => {
    expect(reports.get(member)).toBe(readFileSync(join(root, member, REPORT_FILE), 'utf8'));
  });
});

test('a report has the exports and the types that they name, and nothing private', () => {
  const folder = folderWith({
    'index.d.ts': "export { Pass, limit as LIMIT } from './pass.js';",
    'pass.d.ts': `interface Options { level: number }
      /** A comment. */
      export declare class Pass { private state; run(options: Options): void }
      export declare const limit = 3;
      export declare function internal(): void;`,
  });
  expect(packageReports([folder])[0]).toBe(`// exported as LIMIT
const limit = 3;

// exported as Pass
class Pass {
    run(options: Options): void;
}

// not exported, but named above
interface Options {
    level: number;
}
`);
});

test('flags are read from the first column of the help', () => {
  const help =
    'Usage: spillway -x\n  -o, --output FILE  where to write, as with -c\n  -fno-ipa-ra  off\n  --alloc=NAME';
  expect(flagsIn(help)).toEqual(['--alloc', '--output', '-fno-ipa-ra', '-o']);
});
