/** Cuts one function out of the compiler's NASM, and ties its lines to the instructions that they were written from. */
import { Trait, type MachineFunction } from '@spillway/mir';
import { Assembler, ByteBuffer } from '@spillway/x64';
import type { Line } from '../model.js';
import { instructionsOf } from './machine-code.js';
import type { MachineLister } from './machine-listing.js';

export interface EmittedCode {
  readonly bytes: number;
  /** The instructions that come to any bytes, in order. */
  readonly lines: readonly Line[];
}

/** A function opens with its alignment and its label, and closes with a local label. */
const FUNCTION = /^ +align +\d+\n([^\s.;].*:\n(?:[ .].*\n)*\..*:)$/gm;
/** A label that only the unwind tables use. */
const MARK = /^\.m\d+:(?= +\S)/;

/** Assembles a finished function, to learn its size and which instructions come to any bytes. */
export function emittedCode(fn: MachineFunction, lister: MachineLister): EmittedCode {
  const code = new Assembler();
  code.assemble(fn, new ByteBuffer(), 1);
  const lines = fn.layout
    .flatMap((block) => instructionsOf(fn, block))
    .filter((at) => code.endOf(at) > code.startOf(at))
    .map((at): Line => {
      const mark = fn.has(at, Trait.Spill) ? 'spill' : fn.has(at, Trait.Reload) ? 'reload' : undefined;
      return { ...lister.line(at), mark };
    });
  return { bytes: code.size, lines };
}

/** `index` counts the functions in the order in which they were emitted. */
export function nasmListing(assembly: string, index: number, { lines }: EmittedCode): Line[] {
  let next = 0;
  return [...assembly.matchAll(FUNCTION)][index][1].split('\n').map((printed) => {
    const text = printed.replace(MARK, '').replace(/^ +/, '  ').replace(/ +;/, '  ;');
    return /^ {2}(?!align |;)/.test(text) ? { ...lines[next++], text } : { text, source: 0 };
  });
}
