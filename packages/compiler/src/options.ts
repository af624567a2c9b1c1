import type { IrFunction, Module } from '@spillway/ir';
import type { Allocation, Allocator, MachineFunction, RegisterFile, Syntax, Tracer } from '@spillway/mir';

/** A file of source text. */
export interface Source {
  readonly name: string;
  readonly text: string | Uint8Array;
  /** If this is left out, a name that ends in `.tc` is TinyC, and any other is LLVM IR. */
  readonly language?: 'llvm' | 'tinyc' | undefined;
}

/** Source text, or a module made with the builder. Compiling changes a module, so compile it only once. */
export type Input = Source | Module;

/** A function as one pass has left it. The next pass changes it, so an observer prints or copies what it wants to keep. */
export interface Snapshot {
  readonly pass: string;
  readonly ir: IrFunction;
  /** From selection on. */
  readonly mir: MachineFunction | undefined;
  /** From the `allocate` pass on; there it has not been applied yet. */
  readonly allocation: Allocation | undefined;
  readonly registers: RegisterFile | undefined;
  /** For the printers of `@spillway/mir`. */
  readonly syntax: Syntax;
}

/** How to compile. Everything may be left out. */
export interface CompileOptions {
  /** 0 compiles fastest, and 2, the default, gives the best code. */
  readonly level?: 0 | 1 | 2 | undefined;
  /**
   * An ELF object (the default), NASM text, or a static executable on the freestanding runtime. Or text from part of
   * the way: `ir` as the optimiser leaves it, and `mir` as an allocator is given it.
   */
  readonly output?: 'object' | 'nasm' | 'executable' | 'ir' | 'mir' | undefined;
  /** The output includes what it needs of the freestanding runtime, as an `executable` always does. */
  readonly freestanding?: boolean | undefined;
  /** One of `allocatorNames`, or an allocator of your own, whose work is then always checked. */
  readonly allocator?: string | Allocator | undefined;
  /** Values stay in at most this many general registers. */
  readonly registers?: number | undefined;
  /** Runs the verifiers after each pass, and the checker on each allocation. */
  readonly check?: boolean | undefined;
  /** Passes to leave out, from `optionalPassNames`. */
  readonly disable?: readonly string[] | undefined;
  /** The inputs are the whole program: only `main` and the names in `keep` are exported. */
  readonly wholeProgram?: boolean | undefined;
  readonly keep?: readonly string[] | undefined;
  /** Allocates registers across calls. On by default at level 2. */
  readonly interprocedural?: boolean | undefined;
  /** The object may go into a shared library. Without this it is still position-independent, but for an executable. */
  readonly pic?: boolean | undefined;
  /** Writes line tables. `directory` is what relative source names are relative to. */
  readonly debug?: boolean | undefined;
  readonly directory?: string | undefined;
  /** The program adds its edge counts to the file at this path when it exits. */
  readonly profileGenerate?: string | undefined;
  /** The contents of such a file, to compile by. */
  readonly profileUse?: { readonly name: string; readonly bytes: Uint8Array } | undefined;
  /** Counts the spills, reloads and moves of each function. */
  readonly statistics?: boolean | undefined;
  /** The program counts those that it executes, and at exit writes to this path what `readExecutedCounts` reads. */
  readonly countExecution?: string | undefined;
  /** Called for each function: as `input` when it is read, as `module` when whole modules are done with, and after each pass. */
  readonly observe?: ((snapshot: Snapshot) => void) | undefined;
  /** Gives the tracer that hears the allocator's decisions on a function. */
  readonly trace?: ((fn: MachineFunction) => Tracer | undefined) | undefined;
}

/** The options ask for something that does not exist. */
export class OptionError extends Error {
  override readonly name: string = 'OptionError';
}
