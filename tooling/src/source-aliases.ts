import { join } from 'node:path';
import { root } from './workspace.js';

/** For Vite's `resolve.alias`: each published name stands for its source, so nothing needs a build first. */
export const sourceAliases = [
  { find: /^@spillway\/tooling$/, replacement: join(root, 'tooling/src/index.ts') },
  { find: /^@spillway\/([\w-]+)$/, replacement: join(root, 'packages/$1/src/index.ts') },
];
