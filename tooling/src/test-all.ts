import { provideDebianPackages } from './debian-packages.js';
import { buildAll, run } from './processes.js';

/** `npm test`: system tools, every build and static check, then all tests in one vitest run, which gets the arguments. */
export function testAll(vitestArgs: readonly string[]): boolean {
  const installLine = provideDebianPackages();
  if (installLine) {
    console.error(
      `Some tests need tools that are missing${process.env.CI ? '' : ', and will be skipped'}. To get them:\n  ${installLine}\n`,
    );
    if (process.env.CI) return false;
  }
  const isSound = buildAll('typecheck', 'lint', 'format:check');
  const passed = run('vitest', ['run', ...vitestArgs]);
  if (!isSound) console.error('A build, the type check, the linter or the format check failed: see above the tests.');
  return isSound && passed;
}
