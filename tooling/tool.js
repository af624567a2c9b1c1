#!/usr/bin/env node
// Runs one of the commands in src/main.ts. Node 20 cannot load TypeScript, hence this shim.
import { fileURLToPath } from 'node:url';
import { importTypeScript } from './import-typescript.js';

await importTypeScript(fileURLToPath(new URL('src/main.ts', import.meta.url)));
