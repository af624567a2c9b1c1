/** What the page asks of the compiler's worker, and the plain data that comes back. */
import type { CompileOptions, Diagnostic } from '@spillway/compiler';
import type { AllocationCounts } from '@spillway/mir';

export type Language = 'tinyc' | 'llvm';

export interface SourceFile {
  readonly name: string;
  readonly language: Language;
  readonly text: string;
}

/** The options that a page can be written with. An allocator is named, since it has to be in the page already. */
export interface Settings extends Pick<
  CompileOptions,
  'level' | 'registers' | 'disable' | 'pic' | 'wholeProgram' | 'interprocedural'
> {
  readonly allocator?: string | undefined;
}

/** What the page asks of the compiler's worker. */
export interface Request {
  readonly source: SourceFile;
  readonly settings: Settings;
  /** If the program has no such function, the worker chooses one. */
  readonly functionName: string | undefined;
}

/** The value in each of some places, such as `rax` or `slot2`. */
export type Holdings = Record<string, string>;

/** A line of code. A label starts at the margin. Values are written `%name`, or are found through `reads` and `writes`. */
export interface Line {
  readonly text: string;
  /** The line of the source that it came from, or 0. */
  readonly source: number;
  readonly defines?: string | undefined;
  readonly reads?: Holdings | undefined;
  readonly writes?: Holdings | undefined;
  /** The number of a machine instruction, which it keeps from pass to pass. */
  readonly id?: number | undefined;
  mark?: 'new' | 'moved' | 'spill' | 'reload' | 'move' | 'rematerialise' | 'dropped' | undefined;
  /** The next pass removes or rewrites it. */
  leaves?: boolean;
}

/** The function after one pass. */
export interface Stage {
  readonly pass: string;
  readonly form: 'SSA IR' | 'machine IR' | 'allocated' | 'assembly';
  readonly lines: readonly Line[];
}

export interface FlowBlock {
  readonly label: string;
  readonly frequency: number;
  /** The innermost loop that holds it, or -1. */
  readonly loop: number;
  readonly lines: readonly Line[];
  readonly edges: readonly { readonly to: number; readonly probability: number; readonly isBack: boolean }[];
}

export interface FlowGraph {
  readonly blocks: readonly FlowBlock[];
  readonly loops: readonly { readonly parent: number; readonly depth: number; readonly isIrreducible: boolean }[];
}

/** A node of the interference graph. Nodes are known by their register numbers. */
export interface GraphNode {
  readonly name: string;
  readonly isPhysical: boolean;
  /** Every place that the allocation has it in. */
  readonly places: readonly string[];
  readonly neighbors: number[];
  readonly moves: number[];
}

/** A stretch of a value's life in one place. `from` and `to` count half rows, as a row reads above and writes below. */
export interface Segment {
  from: number;
  readonly to: number;
  /** None while the value waits in memory. */
  readonly register: string | undefined;
}

export interface LiveRange {
  readonly value: string;
  /** Its column. Ranges that do not overlap may share one. */
  readonly lane: number;
  readonly segments: readonly Segment[];
}

/** The code with the allocator's edits among it. */
export interface RangeChart {
  readonly lines: readonly Line[];
  /** By row: how many values that want a general register are live. */
  readonly pressure: readonly number[];
  readonly ranges: readonly LiveRange[];
}

export interface Candidate {
  readonly node: number;
  readonly place: string | undefined;
  readonly score: number;
}

/** A `TraceEvent`, with places by name and instructions by their rows in the `RangeChart`. */
export interface Decision {
  readonly step: string;
  readonly nodes: readonly number[];
  readonly place: string | undefined;
  readonly row: number | undefined;
  readonly candidates: readonly Candidate[];
}

export interface AllocationReport {
  /** How many general registers values could stay in. */
  readonly supply: number;
  readonly counts: AllocationCounts;
  readonly flow: FlowGraph;
  readonly nodes: ReadonlyMap<number, GraphNode>;
  readonly chart: RangeChart;
  readonly decisions: readonly Decision[];
}

/** One function's way through the compiler. */
export interface Report {
  readonly request: Request;
  readonly functions: readonly string[];
  readonly functionName: string | undefined;
  readonly stages: readonly Stage[];
  /** For a value that leaving SSA merged into another, that other. */
  readonly heirs: ReadonlyMap<string, string>;
  /** None for a function that the optimiser has removed. */
  readonly allocation: AllocationReport | undefined;
  readonly code: { readonly bytes: number; readonly instructions: number };
  /** The whole program in NASM. */
  readonly assembly: string;
}

/** No report comes with an error. */
export interface Answer {
  readonly report: Report | undefined;
  readonly diagnostics: readonly Diagnostic[];
}
