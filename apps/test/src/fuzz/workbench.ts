import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { supportFolder } from '../paths.js';
import { translate } from '../peers.js';
import { type Command, type Outcome, quote, runTool } from '../processes.js';
import { levels } from '../run/matrix.js';
import { flagsOf, type Settings, type Subject, writeObject } from '../subject.js';
import { Random } from './random.js';

/** The function that a seed's case is entered by. */
export function entryOf(seed: number): string {
  return `case_${seed}`;
}

/** A folder in which cases are built and run. It notes each step as a command, so that a failure can be replayed. */
export class Workbench {
  readonly commands: string[] = [];

  constructor(
    readonly folder: string,
    private readonly subject: Subject,
    private readonly given: Settings,
  ) {}

  write(name: string, text: string): string {
    writeFileSync(join(this.folder, name), text);
    return name;
  }

  tool(command: Command): string {
    this.commands.push(quote(command));
    return runTool(command, this.folder);
  }

  /** Compiles IR with Spillway. The settings that the user did not give are drawn from `draw`. */
  compile(name: string, draw: number): string {
    const settings = { ...drawSettings(draw, this.subject.allocators), ...this.given };
    const object = name.replace(/\.ll$/, '.o');
    this.commands.push(quote(['spillway', ...flagsOf(settings), '-c', name, '-o', object]));
    const compiled = this.subject.compile({ name, text: readFileSync(join(this.folder, name)) }, settings);
    writeObject(compiled, settings, join(this.folder, object));
    return object;
  }

  /** Links the objects as `name`, and runs each seed's case for at most `milliseconds` of CPU time. */
  run(name: string, objects: readonly string[], seeds: readonly number[], milliseconds: number): Outcome[] {
    const support = ['run-cases.c', 'host.c'].map((file) =>
      translate(['gcc', '-O2', '-c'], join(supportFolder, file), '.o'),
    );
    this.tool(['gcc', '-rdynamic', ...objects, ...support, '-o', name, '-lm']);
    const parts = this.tool([`./${name}`, `${milliseconds}`, ...seeds.map(entryOf)]).split(/== (.*)\n/);
    return seeds.map((_, index) => ({ output: parts[2 * index], ending: parts[2 * index + 1], errors: '' }));
  }
}

/** Half the draws keep the level's own allocator, and most keep all registers, since that is what users run. */
function drawSettings(draw: number, allocators: readonly string[]): Settings {
  const random = new Random(draw, 1);
  return {
    level: random.pick([...levels, 2, 2]),
    allocator: random.chance(0.5) ? random.pick(allocators) : undefined,
    registers: random.chance(0.4) ? random.pick([0, 1, 2, 3, 5, 8]) : undefined,
    assembler: random.chance(0.05) ? 'nasm' : 'builtin',
  };
}
