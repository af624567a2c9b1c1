import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { NO_INSTRUCTION, type Instruction, type MachineFunction } from '@spillway/mir';
import { Assembler, ByteBuffer, type Flags } from '@spillway/x64';
import { runTool } from '../processes.js';
import { trace, type Snapshot } from './trace.js';

/** Finished machine code with a `main`, which is linked with the C library. */
export interface Program {
  readonly object: Uint8Array;
  readonly functions: readonly MachineFunction[];
  /** The flags to force ahead of an instruction, if any. */
  readonly presetFlags?: (fn: MachineFunction, instruction: Instruction) => Flags | undefined;
}

/** An instruction in memory. */
export interface Site {
  readonly fn: MachineFunction;
  readonly instruction: Instruction;
  /** From the function's start. */
  readonly offset: number;
  readonly size: number;
}

/** A run of a program, instruction by instruction. */
export interface Recording {
  readonly sites: ReadonlyMap<number, Site>;
  readonly snapshots: readonly Snapshot[];
}

function sitesOf(fn: MachineFunction): Site[] {
  const code = new Assembler();
  code.assemble(fn, new ByteBuffer());
  const sites: Site[] = [];
  for (const block of fn.layout) {
    for (let instruction = fn.first(block); instruction !== NO_INSTRUCTION; instruction = fn.next(instruction)) {
      const offset = code.startOf(instruction);
      const size = code.endOf(instruction) - offset;
      if (size > 0) sites.push({ fn, instruction, offset, size });
    }
  }
  return sites;
}

/** Builds a program and steps through it from `main`, to its end or for `mostSteps`. */
export function record({ object, functions, presetFlags }: Program, mostSteps: number = 10_000): Recording {
  const folder = mkdtempSync(join(tmpdir(), 'spillway-harness-'));
  try {
    writeFileSync(join(folder, 'program.o'), object);
    runTool(['cc', '-no-pie', 'program.o', '-o', 'program', '-lm'], folder);
    const symbols = runTool(['nm', '--defined-only', 'program'], folder).matchAll(/^(\w+) \w (.*)$/gm);
    const addresses = new Map([...symbols].map(([, address, name]) => [name, parseInt(address, 16)]));
    const addressOf = (name: string): number => {
      const address = addresses.get(name);
      if (address === undefined) throw new Error(`the program has no symbol ${name}`);
      return address;
    };

    const bodies = functions.map(sitesOf);
    const sites = new Map(bodies.flat().map((site) => [addressOf(site.fn.name) + site.offset, site]));
    const snapshots = trace(folder, {
      entry: addressOf('main'),
      ranges: bodies.flatMap((body) =>
        body.slice(-1).map(({ fn, offset, size }) => [addressOf(fn.name), addressOf(fn.name) + offset + size] as const),
      ),
      presetFlags: [...sites].flatMap(([address, { fn, instruction }]) => {
        const flags = presetFlags?.(fn, instruction);
        return flags === undefined ? [] : [[address, flags] as const];
      }),
      mostSteps,
    });
    return { sites, snapshots };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
