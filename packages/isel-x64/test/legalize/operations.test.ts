import { needs } from '@spillway/tooling';
import { describe, expect, it } from 'vitest';
import { cases } from './cases.js';
import { differences, legalized, llc } from './differences.js';

describe.runIf(needs('llc-19', 'gcc'))('legalised operations compute what the originals do', () => {
  it.each(Object.keys(cases))(
    '%s',
    (group) => {
      expect(differences(cases[group], (text) => llc(legalized(text))).join('; ')).toBe('');
    },
    60_000,
  );
});
