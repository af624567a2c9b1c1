import type { Snapshot } from '@spillway/compiler';
import {
  NO_INSTRUCTION,
  printBlockLabel,
  printRegister,
  type Block,
  type Instruction,
  type MachineFunction,
  type Register,
  type Syntax,
} from '@spillway/mir';

/** One function at one stage, in each format. */
export interface View {
  text(): string;
  dot(): string;
  json(): unknown;
}

/** A machine function at one moment, with the names that the source gave its parts. */
export class Subject {
  readonly fn: MachineFunction;
  readonly syntax: Syntax;

  constructor(snapshot: Snapshot) {
    if (snapshot.mir === undefined) throw new Error(`there is no machine code yet after ${snapshot.pass}`);
    this.fn = snapshot.mir;
    this.syntax = snapshot.syntax;
  }

  get blocks(): Block[] {
    return this.fn.successors.map((_, block) => block as Block);
  }

  instructionsOf(block: Block): Instruction[] {
    const instructions: Instruction[] = [];
    for (let at = this.fn.first(block); at !== NO_INSTRUCTION; at = this.fn.next(at)) instructions.push(at);
    return instructions;
  }

  label(block: Block): string {
    return printBlockLabel(this.fn, block);
  }

  name(register: Register): string {
    return printRegister(this.fn, register, this.syntax);
  }

  /** A heading with lines indented under it. */
  section(lines: readonly string[]): string {
    return [`function ${this.fn.name}`, ...lines.map((line) => `  ${line}`.trimEnd()), ''].join('\n');
  }
}

/** A figure with no more digits than a reader needs. */
export function rounded(figure: number): number {
  return Number(figure.toPrecision(3));
}
