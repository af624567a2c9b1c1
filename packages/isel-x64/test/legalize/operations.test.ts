import { compile } from '@spillway/compiler';
import { needs } from '@spillway/tooling';
import { describe, expect, it } from 'vitest';
import { cases } from './cases.js';
import { differences } from './differences.js';

describe.runIf(needs('llc-19', 'gcc'))('each operation, on each type, computes what LLVM has it compute', () => {
  it.each(Object.keys(cases))(
    '%s',
    (group) => {
      const ours = (text) => compile({ name: 'cases.ll', text }, { level: 0, check: true }).bytes;
      expect(differences(cases[group], ours).join('; ')).toBe('');
    },
    60_000,
  );
});
