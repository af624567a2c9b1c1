import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** When a file, or anything in a folder's sources, last changed; 0 if there is no such path. */
function lastChange(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  const sources = readdirSync(path).filter((name) => !/^(\..*|node_modules|dist|test)$/.test(name));
  return Math.max(stats.mtimeMs, ...sources.map((name) => lastChange(join(path, name))));
}

/** Whether the built CLI is newer than all that it is made from. `npm start` then rewrites nothing, and starts at once. */
export function isCliFresh(root, withExplorer) {
  const inputs = [
    'packages',
    'apps/cli',
    'tooling',
    'pnpm-lock.yaml',
    ...(withExplorer ? ['apps/explorer', 'examples'] : []),
  ];
  const outputs = [
    'apps/cli/dist/spillway.js',
    ...(withExplorer ? ['apps/explorer/dist/index.html', 'apps/cli/dist/explorer.html'] : []),
  ];
  const changes = (paths) => paths.map((path) => lastChange(join(root, path)));
  return Math.min(...changes(outputs)) >= Math.max(...changes(inputs));
}
