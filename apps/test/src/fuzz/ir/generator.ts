// Random LLVM IR with no undefined behaviour, so that any two correct compilers make it print the same.
import { messageOf } from '../../processes.js';
import { againstLlc } from '../against-llc.js';
import type { Generator, Verdict } from '../campaign.js';
import { Random, times } from '../random.js';
import { entryOf } from '../workbench.js';
import { call, hostDeclarations, randomSignature, type Signature } from './calls.js';
import { hashIn } from './conversions.js';
import { FunctionWriter } from './function.js';
import { bufferSize, load } from './memory.js';
import { allFeatures, type Feature, i32, i64, randomType, typed } from './types.js';
import { type Program, Writer } from './writer.js';

export interface RandomModule {
  declarations: ReadonlySet<string>;
  definitions: string;
}

export function randomModule(seed: number, without: readonly Feature[] = []): RandomModule {
  const random = new Random(seed);
  const features = new Set(allFeatures.filter((feature) => random.chance(0.5) && !without.includes(feature)));
  const program: Program = {
    random,
    features,
    palette: [i32, i64, ...times(random.between(2, 5), () => randomType(random, features))],
    symbol: (name) => `@p${seed}.${name}`,
    declarations: new Set(hostDeclarations),
  };
  const signatures = times(random.between(2, 6), (index) => randomSignature(program, index));
  const functions = signatures.map((signature, index) => {
    const mayCall = features.has('recursion') && random.chance(0.7) ? signatures : signatures.slice(index + 1);
    return new FunctionWriter(program, signature, mayCall).write();
  });
  const definitions = [writeGlobals(program, signatures), ...functions, writeEntry(program, signatures, seed)];
  return { declarations: program.declarations, definitions: definitions.join('\n\n') };
}

function writeGlobals(program: Program, signatures: readonly Signature[]): string {
  const bytes = times(bufferSize, () => `\\${program.random.below(256).toString(16).padStart(2, '0')}`).join('');
  const pointedTo = signatures.filter(({ reached }) => reached === 'by pointer');
  return [
    `${program.symbol('buffer')} = internal global [${bufferSize} x i8] c"${bytes}", align 16`,
    `${program.symbol('hash')} = internal global i64 0`,
    `${program.symbol('budget')} = internal global i32 0`,
    ...pointedTo.map(({ name }) => `${name}.address = internal global ptr ${name}`),
  ].join('\n');
}

/** Calls each function, leaves first, and prints the hash after each: the first wrong line points at the fault. */
function writeEntry(program: Program, signatures: readonly Signature[], seed: number): string {
  const writer = new Writer(program);
  for (const type of program.palette) load(writer, type);
  for (const signature of [...signatures.toReversed(), signatures[0]]) {
    writer.lines.push(`store i32 12, ptr ${program.symbol('budget')}`);
    const results = call(writer, signature);
    let hash = writer.emit(i64, `load i64, ptr ${program.symbol('hash')}`);
    for (const result of results) hash = hashIn(writer, hash, result);
    writer.lines.push(`call void @host_print(${typed(hash)})`);
    writer.pool.push(hash, ...results);
  }
  const memory = writer.emit(i64, `call i64 @host_hash(ptr ${program.symbol('buffer')}, i64 ${bufferSize})`);
  writer.lines.push(`call void @host_print(${typed(memory)})`, 'ret i32 0');
  return `define i32 @${entryOf(seed)}() {\n${writer.lines.map((line) => `  ${line}\n`).join('')}}`;
}

/** The text of one module that holds all the given ones. */
export function textOf(...modules: RandomModule[]): string {
  const declarations = new Set(modules.flatMap((module) => [...module.declarations]));
  const triple = 'target triple = "x86_64-pc-linux-gnu"';
  return `${[triple, ...modules.map((module) => module.definitions), [...declarations].join('\n')].join('\n\n')}\n`;
}

export function randomIr(without: readonly Feature[] = []): Generator {
  return {
    batchSize: 25,
    check(seeds, workbench) {
      const modules = seeds.map((seed) => randomModule(seed, without));
      const files = seeds.map((seed, index) => workbench.write(`case-${seed}.ll`, textOf(modules[index])));
      if (seeds.length === 1) return againstLlc(workbench, seeds, files[0], [workbench.compile(files[0], seeds[0])]);

      // A case that does not compile is left out, so that the others need not be tried again one by one.
      const objects: string[] = [];
      const refusals = files.map((file, index): Verdict | undefined => {
        try {
          objects.push(workbench.compile(file, seeds[index]));
          return undefined;
        } catch (error) {
          return { kind: 'failed', reason: messageOf(error) };
        }
      });
      const compiled = seeds.filter((_, index) => refusals[index] === undefined);
      const verdicts = againstLlc(workbench, compiled, workbench.write('all.ll', textOf(...modules)), objects);
      return seeds.map((seed, index) => refusals[index] ?? verdicts[compiled.indexOf(seed)]);
    },
  };
}
