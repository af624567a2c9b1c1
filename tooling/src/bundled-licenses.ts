import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifestOf } from './workspace.js';

/** The licence texts of the installed libraries that these absolute paths lie in, which a bundle must carry along. */
export function bundledLicenses(inputs: readonly string[]): string {
  const libraries = new Set(
    inputs.flatMap((input) => /^.*node_modules[/\\](?:@[^/\\]+[/\\])?[^/\\]+/.exec(input) ?? []),
  );
  const notices = [...libraries].sort().map((folder) => {
    const { name, version } = manifestOf(folder);
    const files = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
    return [`${name} ${version}`, ...files.map((file) => readFileSync(join(folder, file), 'utf8'))].join('\n\n');
  });
  return notices.join(`\n${'-'.repeat(80)}\n\n`);
}
