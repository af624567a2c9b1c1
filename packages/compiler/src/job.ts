import type { Diagnostic, GlobalSymbol, IrFunction } from '@spillway/ir';
import type { ModuleSymbols, Wrapping } from '@spillway/isel-x64';
import type { Allocation, Allocator, MachineFunction, RegisterFile } from '@spillway/mir';
import { registerFile } from '@spillway/x64';
import { allocators, chooseAllocator } from './allocators.js';
import { OptionError, type CompileOptions } from './options.js';
import { Statistics } from './statistics.js';
import type { Writer } from './writers.js';

/** One call of `compile`: its options, settled, and what it has to report. */
export class Job {
  readonly level: 0 | 1 | 2;
  readonly allocator: Allocator;
  /** Someone else's allocator is never trusted. */
  readonly checksAllocation: boolean;
  readonly interprocedural: boolean;
  /** Whether anyone will read the names of values and blocks. */
  readonly keepsNames: boolean;
  readonly disabled: ReadonlySet<string>;
  readonly statistics: Statistics = new Statistics();
  readonly warnings: Diagnostic[] = [];
  /** With `countExecution`, the variable that holds the counts. */
  counters: GlobalSymbol | undefined = undefined;
  /** The functions that get a convention of their own. */
  privateFunctions: ReadonlySet<GlobalSymbol> = new Set();
  private readonly registerFiles: readonly RegisterFile[];

  constructor(readonly options: CompileOptions) {
    const { level = 2, registers: limit } = options;
    if (![0, 1, 2].includes(level)) throw new OptionError(`the level is 0, 1 or 2, not ${level}`);
    if (limit !== undefined && !(Number.isInteger(limit) && limit >= 0)) {
      throw new OptionError(`the number of registers is a whole number from 0 up, not ${limit}`);
    }
    this.level = level;
    this.allocator = chooseAllocator(options.allocator, level);
    const foreign = !allocators.includes(this.allocator);
    this.checksAllocation = options.check === true || foreign;
    this.keepsNames = ['nasm', 'ir', 'mir'].includes(options.output ?? '') || options.observe !== undefined || foreign;
    this.disabled = new Set(options.disable);
    this.interprocedural = (options.interprocedural ?? level === 2) && !this.disabled.has('ipa-ra');
    this.registerFiles = [false, true].map((framePointer) => registerFile({ limit, framePointer }));
  }

  registersFor(fn: MachineFunction): RegisterFile {
    return this.registerFiles[Number(fn.frame.hasPointer)];
  }
}

/** One function on its way through the passes. Each field is set by the first pass that has something for it. */
export class Unit {
  selected: MachineFunction | undefined = undefined;
  steered: RegisterFile | undefined = undefined;
  allocated: Allocation | undefined = undefined;
  wrapping: Wrapping | undefined = undefined;

  constructor(
    public ir: IrFunction,
    readonly job: Job,
    readonly symbols: ModuleSymbols,
    readonly writer: Writer,
  ) {}

  get mir(): MachineFunction {
    if (this.selected === undefined) throw new Error('instructions have not been selected yet');
    return this.selected;
  }

  /** What the allocator is offered. */
  get registers(): RegisterFile {
    return this.steered ?? this.job.registersFor(this.mir);
  }

  get allocation(): Allocation {
    if (this.allocated === undefined) throw new Error('registers have not been allocated yet');
    return this.allocated;
  }
}
