import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkMembers, checkTypes } from './check.js';
import { bundleApp } from './bundle.js';
import { buildAll, run, turbo } from './processes.js';
import { release } from './release.js';
import { testAll } from './test-all.js';
import { root } from './workspace.js';

// Commands that need TypeScript's compiler import it late: loading it takes longer than bundling the CLI.
const commands: Record<string, (args: string[]) => boolean | Promise<boolean>> = {
  async api(members) {
    if (!buildAll()) return false;
    const { apiReports, REPORT_FILE } = await import('./api-report.js');
    for (const [member, report] of apiReports()) {
      if (members.length === 0 || members.includes(member)) writeFileSync(join(root, member, REPORT_FILE), report);
    }
    return true;
  },
  build: () => buildAll(),
  'build-cli': () => turbo('build', '--filter=@spillway/cli'),
  async 'build:packages'() {
    const { buildPackages } = await import('./build-packages.js');
    await buildPackages();
    return true;
  },
  async bundle(apps) {
    for (const app of apps.length > 0 ? apps : ['cli', 'test']) await bundleApp(app);
    return true;
  },
  check: checkMembers,
  'format:check': () => run('prettier', ['--check', '--log-level=warn', '.']),
  lint: () => run('oxlint', ['--type-aware', '--deny-warnings']),
  release,
  test: testAll,
  typecheck: checkTypes,
};

const [name = '', ...args] = process.argv.slice(2);
if (Object.hasOwn(commands, name)) {
  process.exitCode = (await commands[name](args)) ? 0 : 1;
} else {
  console.error(`usage: spillway-tool ${Object.keys(commands).join('|')}`);
  process.exitCode = 2;
}
