import { parseLlvm } from '@spillway/front-llvm';
import { parseTinyC } from '@spillway/front-tinyc';
import { verifyModule, type Module } from '@spillway/ir';
import type { Job } from './job.js';
import type { Input } from './options.js';

/** Parses source text, or verifies a module that came from the builder. */
export function readInput(input: Input, job: Job): Module {
  if ('symbols' in input) {
    // The parsers check their own work, but a module from the builder could hold anything.
    verifyModule(input);
    return input;
  }
  const options = { fileName: input.name, keepNames: job.keepsNames, debugLocations: job.options.debug };
  const language = input.language ?? (/\.tc$/i.test(input.name) ? 'tinyc' : 'llvm');
  return language === 'tinyc' ? parseTinyC(input.text, options) : parseLlvm(input.text, options);
}
