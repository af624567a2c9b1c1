import { Argument, Command } from 'commander';
import { level, listOf, oneOf, orDefault, seedRange, wholeNumber } from '../arguments.js';
import { failuresFolder } from '../paths.js';
import { quote } from '../processes.js';
import type { Assembler, Level, Settings, Subject } from '../subject.js';
import { showFailure, showProgress, showResult } from '../terminal.js';
import { abi } from './abi.js';
import { type Failure, runCampaign } from './campaign.js';
import { csmith } from './csmith.js';
import { randomIr } from './ir/generator.js';
import { allFeatures, type Feature } from './ir/types.js';

interface Options {
  seeds: [number, number];
  O?: Level;
  alloc?: string;
  regs?: string;
  assembler?: Assembler;
  without?: Feature[];
  out: string;
}

export function fuzzCommand(subject: Subject): Command {
  const registers = (text: string): string => (text === 'default' ? text : `${wholeNumber(text)}`);
  return new Command('fuzz')
    .summary('compare with other compilers on random programs')
    .description('Compares Spillway with llc and gcc on random programs. Options not given are drawn from the seed.')
    .addArgument(new Argument('<kind>').choices(['abi', 'ir', 'csmith']))
    .requiredOption('--seeds <a..b>', 'a range of seeds, or one', seedRange)
    .option('-O <level>', '0, 1 or 2', level)
    .option('--alloc <name>', 'an allocator, or "default"', oneOf([...subject.allocators, 'default']))
    .option('--regs <n>', 'a register limit, or "default"', registers)
    .option('--assembler <name>', 'builtin or nasm', oneOf<Assembler>(['builtin', 'nasm']))
    .option('--without <list>', `leave out of random IR: ${allFeatures.join(', ')}`, listOf(oneOf(allFeatures)))
    .option('--out <folder>', 'where failing cases are left', failuresFolder)
    .action((name: 'abi' | 'ir' | 'csmith', options: Options) => {
      const [first, last] = options.seeds;
      const onFailure = ({ seeds, reason, folder }: Failure): void => {
        const again = quote(['node', process.argv[1], 'fuzz', name, '--seeds', seeds, ...givenFlags(options)]);
        showFailure(`${name} ${seeds}: ${reason}\n  files: ${folder}\n  again: ${again}`);
      };
      const { passed, skipped, failures } = runCampaign(
        {
          name,
          generator: { abi, csmith, ir: randomIr(options.without) }[name],
          subject,
          given: givenSettings(options),
          failuresFolder: options.out,
          onProgress: (seed) => showProgress(`${name} ${seed} of ${first}..${last}`),
          onFailure,
        },
        first,
        last,
      );
      const skips = Object.entries(skipped).map(([reason, count]) => `, ${count} skipped (${reason})`);
      showResult(`${name} ${first}..${last}: ${passed} passed, ${failures.length} failed${skips.join('')}`);
    });
}

/** "default" has to override a drawn value too, so it becomes a key that is present and undefined. */
function givenSettings({ O, alloc, regs, assembler }: Options): Settings {
  const settings: Settings = {};
  if (O !== undefined) settings.level = O;
  if (alloc !== undefined) settings.allocator = orDefault(String)(alloc);
  if (regs !== undefined) settings.registers = orDefault(Number)(regs);
  if (assembler !== undefined) settings.assembler = assembler;
  return settings;
}

function givenFlags({ O, alloc, regs, assembler, without }: Options): string[] {
  const flags = { '-O': O, '--alloc': alloc, '--regs': regs, '--assembler': assembler, '--without': without?.join() };
  return Object.entries(flags).flatMap(([flag, value]) => (value === undefined ? [] : [flag, `${value}`]));
}
