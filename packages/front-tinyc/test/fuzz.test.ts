import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseTinyC } from '@spillway/front-tinyc';
import { CompileError, verifyModule } from '@spillway/ir';
import { root } from '@spillway/tooling';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const numRuns = Number(process.env.FUZZ_RUNS ?? 500);
const TOKEN = /"(?:\\.|[^"])*"|'[^']+'|[\w.]+(?<!\.)|->|[-+<>=!&|*]=?|\S/g;
// prettier-ignore
const ODD = ['"', "'", '\\', '/*', '\0', 'é', '0x', '1e', '...', 'void', 'struct', 'sizeof', '{}', '0', '1.5', '&', '*'];

/** Swapping a token for another of its kind often keeps the syntax whole, and so reaches the checker and the lowering. */
const kindOf = (token: string) => (/^\w/.test(token) ? 'word' : /^[-+*/%<>=!&|^~]/.test(token) ? 'operator' : token);

test.each(['examples/words.tc', 'apps/test/programs/cases/tour.tc', 'apps/test/test/fixtures/language.tc'])(
  'any mutation of %s gives a diagnostic with a place, or a sound module',
  (file) => {
    const original = readFileSync(join(root, file), 'utf8').replace(/\/\/.*/g, '');
    const tokens = [...original.matchAll(TOKEN)];
    const anyToken = fc.noBias(fc.nat(tokens.length - 1));
    const edit = fc.tuple(anyToken, anyToken, fc.noBias(fc.nat(7)));
    let accepted = 0;
    const holds = (edits: [number, number, number][]) => {
      let text = original;
      for (const [at, from, how] of edits.toSorted(([one], [other]) => other - one)) {
        const { 0: old, index } = tokens[at];
        const kin = tokens.filter(([token]) => kindOf(token) === kindOf(old));
        const fresh = ['', ODD[from % ODD.length], `${tokens[from][0]} ${old}`][how] ?? kin[from % kin.length][0];
        text = text.slice(0, index) + fresh + text.slice(index + old.length);
      }
      let module;
      try {
        module = parseTinyC(text);
      } catch (error) {
        if (!(error instanceof CompileError)) throw error;
        return error.diagnostics.every(({ line, column, message }) => line > 0 && column > 0 && message !== '');
      }
      verifyModule(module);
      return ++accepted > 0;
    };
    fc.assert(fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), holds), { seed: 1, numRuns });
    expect(accepted).toBeGreaterThan(numRuns / 20);
  },
);
