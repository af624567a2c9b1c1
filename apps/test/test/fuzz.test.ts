import { needs } from '@spillway/tooling';
import { describe, expect, test } from 'vitest';
import { abi } from '../src/fuzz/abi.js';
import { runCampaign } from '../src/fuzz/campaign.js';
import { csmith, csmithHeaders } from '../src/fuzz/csmith.js';
import { randomIr } from '../src/fuzz/ir/generator.js';
import { failuresFolder } from '../src/paths.js';
import { spillway } from './built.js';

const campaigns = [
  { name: 'abi', generator: abi, count: 150, tools: ['clang-19'] },
  { name: 'ir', generator: randomIr(), count: 200, tools: ['llc-19'] },
  { name: 'csmith', generator: csmith, count: 40, tools: ['clang-19', 'llc-19', 'csmith', csmithHeaders] },
];

for (const { name, generator, count, tools } of campaigns) {
  describe.runIf(needs('gcc', 'nasm', ...tools))(`fuzz ${name}`, () => {
    test(`seeds 0..${count - 1} show no difference`, () => {
      const tally = runCampaign({ name, generator, subject: spillway, given: {}, failuresFolder }, 0, count - 1);
      expect(tally.failures).toEqual([]);
      expect(tally.passed).toBeGreaterThan(count * 0.75);
    });
  });
}
