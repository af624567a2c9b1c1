import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseLlvm } from '@spillway/front-llvm';
import { CompileError, printModule, verifyModule } from '@spillway/ir';
import fc from 'fast-check';
import { expect, it } from 'vitest';

const source = readFileSync(join(import.meta.dirname, 'programs/everything.ll'), 'utf8');
const tokens = source.match(/[%@!#]?[\w.$-]+:? *|"[^"]*" *|[^] */g);
const kindOf = (token) =>
  /^(i\d|ptr |float|double|void)/.test(token) ? 'type' : token[0].replace(/\d/, '0').replace(/[a-z]/, 'a');

/** Swapping a token for one of its kind gets past the grammar, to the checks behind it. */
function mutate(list, [how, at, pick]) {
  const alike = tokens.filter((token) => kindOf(token) === kindOf(tokens[at]));
  if (how === 0) return list.with(at, '');
  if (how === 1) return list.with(at, tokens[pick] + list[at]);
  if (how === 2) return list.with(at, String.fromCharCode(pick % 256));
  if (how === 3) return list.map((token, index) => (index < at ? token : ''));
  if (how === 4) return list.map((token) => (token === tokens[at] ? alike[pick % alike.length] : token));
  return list.with(at, alike[pick % alike.length]);
}

it('gives a diagnostic or a sound module for any damaged text', { timeout: 600_000 }, () => {
  const index = fc.noBias(fc.nat(tokens.length - 1));
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat(9)), index, index), { minLength: 1, maxLength: 2 });
  const outcomes = { accepted: 0, rejected: 0 };
  const survives = (changes) => {
    let module;
    try {
      module = parseLlvm(changes.reduce(mutate, tokens).join(''), { keepNames: true, debugLocations: true });
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      expect(error.diagnostics[0].line).toBeGreaterThan(0);
      outcomes.rejected++;
      return;
    }
    verifyModule(module);
    verifyModule(parseLlvm(printModule(module)));
    outcomes.accepted++;
  };
  fc.assert(fc.property(edits, survives), { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 1000) });
  expect(Math.min(outcomes.accepted, outcomes.rejected)).toBeGreaterThan(50);
});
