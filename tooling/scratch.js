#!/usr/bin/env node
// Runs any TypeScript file, with @spillway/* taken from source: node tooling/scratch.js FILE [ARG...]
import { resolve } from 'node:path';
import { importTypeScript } from './import-typescript.js';

process.argv.splice(1, 1);
await importTypeScript(resolve(process.argv[1]));
