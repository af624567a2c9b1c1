import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { root } from '@spillway/tooling';
import { onTestFinished } from 'vitest';

export const cli = join(root, 'apps/cli/dist/spillway.js');

export const greeting = `@text = constant [7 x i8] c"hi %d\\0A\\00"
declare i32 @printf(ptr, ...)
define i32 @main(i32 %count) {
  %twice = add i32 %count, %count
  call i32 (ptr, ...) @printf(ptr @text, i32 %twice)
  ret i32 %count
}
`;

/** A folder of files, in which to run the built command as a user would. */
export function workshop(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'spillway-cli-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  // Reading extra certificates would double the time that Node takes to start.
  const env: Record<string, string | undefined> = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const run = (program: string, args: string[] = [], input = '') =>
    spawnSync(program, args, { cwd: folder, env, input, encoding: 'utf8', timeout: 100_000 });
  return {
    folder,
    env,
    run,
    spillway: (...args: string[]) => run(process.execPath, [cli, ...args]),
    read: (name: string) => readFileSync(join(folder, name), 'utf8'),
    list: () => readdirSync(folder).toSorted(),
    /** Leaves only these tools on PATH. */
    keepOnly(...tools: string[]) {
      mkdirSync(join(folder, 'bin'));
      for (const tool of tools) symlinkSync(run('which', [tool]).stdout.trim(), join(folder, 'bin', tool));
      env.PATH = join(folder, 'bin');
    },
  };
}
