// Random signatures. The caller fills every argument with known values, and the callee checks them and returns a known
// value in turn. gcc compiles one side and Spillway the other, both ways round.
import { clang } from '../peers.js';
import { difference } from '../processes.js';
import { type CType, type Leaf, TypeMaker, vectorTypedefs } from './abi-types.js';
import type { Generator, Verdict } from './campaign.js';
import { Random, times } from './random.js';
import { entryOf } from './workbench.js';

const batchSize = 25;

const prelude = `#include <stdarg.h>
int puts(const char *);
#define CHECK(what, holds) if (!(holds)) puts(what " is wrong")
#ifdef __clang__
#define CHECK_STACK
#else
#define CHECK_STACK CHECK("the stack's alignment", (unsigned long)__builtin_frame_address(0) % 16 == 0)
#endif
${vectorTypedefs}
`;

const expected = 'called\nreturned\n';

interface Variable {
  name: string;
  type: CType;
  leaves: Leaf[];
}

function define({ name, type, leaves }: Variable): string {
  return `  ${type.name} ${name}; ${leaves.map(({ path, literal }) => `${name}${path} = ${literal};`).join(' ')}`;
}

function check({ name, leaves }: Variable): string {
  return `  CHECK("${name}", ${leaves.map(({ path, literal }) => `${name}${path} == ${literal}`).join(' && ')});`;
}

function canBeVariadic({ traits }: CType): boolean {
  return !traits.includes('promoted') && !traits.includes('misread');
}

/** Both sides of one call. `-DCALLER` chooses between them. */
function writeSignature(seed: number): string {
  const random = new Random(seed);
  const types = new TypeMaker(random, `type_${seed}`);
  const variable = (name: string, type: CType): Variable => ({ name, type, leaves: type.leaves() });
  // Leaning towards one class runs its registers out, which is where the rules get hard.
  const favourite = random.pick([() => types.integer(), () => types.float(), () => types.any()]);
  const draw = (): CType => (random.chance(0.45) ? favourite() : types.any());

  const named = times(random.between(1, random.pick([4, 9, 16])), (index) => variable(`a${index}`, draw()));
  const last = named[named.length - 1];
  const variadic = random.chance(0.35) && !last.type.traits.includes('promoted');
  const extraTypes = variadic ? times(random.between(0, 14), draw).filter(canBeVariadic) : [];
  const extra = extraTypes.map((type, index) => variable(`v${index}`, type));
  const result = variable('result', types.any());

  const callee = `callee_${seed}`;
  const parameters = [...named.map(({ name, type }) => `${type.name} ${name}`), ...(variadic ? ['...'] : [])];
  const head = `${result.type.name} ${callee}(${parameters.join(', ')})`;
  const passed = [...named, ...extra];
  const readExtra = extra.flatMap((v) => [`  ${v.type.name} ${v.name} = va_arg(list, ${v.type.name});`, check(v)]);
  const kept = times(6, (index) => index);
  return [
    ...types.declarations,
    `${head};`,
    '#ifdef CALLER',
    `int ${entryOf(seed)}(void) {`,
    // Six values live across the call, for the callee-saved registers.
    '  static volatile long source = 1;',
    `  long ${kept.map((index) => `k${index} = source << ${index * 8}`).join(', ')};`,
    ...passed.map(define),
    `  ${result.type.name} result = ${callee}(${passed.map(({ name }) => name).join(', ')});`,
    check(result),
    `  CHECK("a saved register", ${kept.map((index) => `k${index} == source << ${index * 8}`).join(' && ')});`,
    '  puts("returned");',
    '  return 0;',
    '}',
    '#else',
    `${head} {`,
    '  CHECK_STACK;',
    '  puts("called");',
    ...named.map(check),
    ...(variadic ? [`  va_list list; va_start(list, ${last.name});`, ...readExtra, '  va_end(list);'] : []),
    define(result),
    '  return result;',
    '}',
    '#endif\n',
  ].join('\n');
}

export const abi: Generator = {
  batchSize,
  check(seeds, workbench) {
    const batch = Math.floor(seeds[0] / batchSize);
    const file = workbench.write('case.c', prelude + seeds.map(writeSignature).join('\n'));
    const faults = [
      ['CALLER', 'CALLEE'],
      ['CALLEE', 'CALLER'],
    ].map(([ours, theirs]) => {
      const side = ours.toLowerCase();
      const level = batch % 2 === 0 ? '-O0' : '-O2';
      workbench.tool([clang, level, '-w', `-D${ours}`, '-S', '-emit-llvm', file, '-o', `${side}.ll`]);
      workbench.tool(['gcc', '-O1', '-w', '-Wno-psabi', `-D${theirs}`, '-c', file, '-o', `gcc-for-${side}.o`]);
      const objects = [workbench.compile(`${side}.ll`, batch), `gcc-for-${side}.o`];
      return workbench.run(`our-${side}`, objects, seeds, 1000).map((outcome) => {
        const fault = difference(expected, outcome);
        return fault && `as the ${side}: ${fault}`;
      });
    });
    return seeds.map((_, index): Verdict => {
      const reason = faults[0][index] ?? faults[1][index];
      return reason === undefined ? { kind: 'passed' } : { kind: 'failed', reason };
    });
  },
};
