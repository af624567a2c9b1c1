import { join } from 'node:path';
import { supportFolder } from '../paths.js';
import { translate } from '../peers.js';
import { type Command, execute, messageOf, quote, runTool, success } from '../processes.js';

export interface Measurement {
  /** User and system time, in milliseconds. */
  cpu: number;
  /** Elapsed milliseconds. */
  wall: number;
  /** Peak resident memory, in megabytes. */
  memory: number;
  output: string;
}

const patience = 120;

function measureOnce(command: Command): Measurement {
  const meter = translate(['gcc', '-O2'], join(supportFolder, 'measure.c'), '');
  const { ending, output, errors } = execute([meter, `${patience}`, ...command], patience + 5);
  const lines = errors.trimEnd().split('\n');
  const [cpu, wall, kilobytes] = lines.splice(-1)[0].split(' ').map(Number);
  if (ending !== success) throw new Error(`${quote(command)}: ${ending}\n${lines.slice(0, 8).join('\n')}`.trimEnd());
  return { cpu: cpu / 1000, wall: wall / 1000, memory: (kilobytes * 1024) / 1e6, output };
}

/**
 * Runs the commands in turn, `runs` times over, so that a slow spell on the machine hits them all. Keeps each one's
 * least time, since noise only adds, and its greatest memory. A command that fails is reported and has no result.
 */
export function measureInTurn(
  commands: readonly (Command | undefined)[],
  runs: number,
  report: (index: number, problem: string) => void,
): (Measurement | undefined)[] {
  const samples = commands.map((): Measurement[] => []);
  for (let run = 0; run < runs; run++) {
    commands.forEach((command, index) => {
      if (command === undefined || samples[index].length < run) return;
      try {
        samples[index].push(measureOnce(command));
      } catch (error) {
        report(index, messageOf(error));
      }
    });
  }
  return samples.map((taken, index) => {
    if (taken.length < runs) return undefined;
    const { output } = taken[0];
    if (taken.some((sample) => sample.output !== output)) {
      report(index, 'its output changes from run to run');
      return undefined;
    }
    return {
      cpu: Math.min(...taken.map((sample) => sample.cpu)),
      wall: Math.min(...taken.map((sample) => sample.wall)),
      memory: Math.max(...taken.map((sample) => sample.memory)),
      output,
    };
  });
}

/** The bytes of machine code in an object file. */
export function codeSize(object: string): number {
  const sections = runTool(['size', '-A', object]).matchAll(/^\.text\S*\s+(\d+)/gm);
  return [...sections].reduce((total, [, size]) => total + Number(size), 0);
}
