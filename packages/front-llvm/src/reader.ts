import {
  Builder,
  GlobalSymbol,
  IrFunction,
  Module,
  signature,
  voidType,
  type Block,
  type Location,
  type Value,
} from '@spillway/ir';
import { AttributeReader } from './attributes.js';
import { CallSites } from './call-sites.js';
import { DebugLocations } from './debug-locations.js';
import { GuaranteedTailCalls } from './guaranteed-tail-calls.js';
import type { Intrinsic } from './intrinsics.js';
import type { Lexer } from './lexer.js';
import { LineCursor } from './line-cursor.js';
import { MetadataReader, type Node } from './metadata.js';
import { Scope } from './scope.js';
import { SymbolTable } from './symbols.js';
import { TypeReader } from './types.js';

/** All that the reading of one module keeps track of. */
export class Reader {
  readonly module: Module;
  readonly types: TypeReader;
  readonly attributes: AttributeReader;
  readonly metadata: MetadataReader;
  readonly symbols: SymbolTable;
  readonly scope: Scope;
  readonly cursor: LineCursor;
  readonly callSites: CallSites = new CallSites();
  readonly tailCalls: GuaranteedTailCalls = new GuaranteedTailCalls();
  readonly debugLocations: DebugLocations | undefined;
  /** What each `@name` that was called is: an intrinsic, or `null` for an ordinary function. */
  readonly intrinsics: Map<number, Intrinsic | null> = new Map();

  /** Outside functions, constant expressions are built in this one, which belongs to no module, and then evaluated. */
  readonly scratch: Builder;
  fn: IrFunction;
  build: Builder;
  /** How many constants enclose the one being read. */
  constantDepth: number = 0;
  /** Operands that wait for the rest of their instruction. Each user pops what it pushed. */
  readonly operandStack: Value[] = [];
  readonly scaleStack: number[] = [];
  /** What `llvm.expect` said of values in this function. */
  readonly expectations: Map<Value, Value> = new Map();
  /** The end of the last function whose size was guessed. */
  guessedEnd: number = 0;
  initializedBytes: number = 0;

  // What the end of the file settles.
  readonly profiledBranches: { fn: IrFunction; block: Block; node: Node }[] = [];
  readonly groupedFunctions: { symbol: GlobalSymbol; group: number; sawAvx: boolean; offset: number }[] = [];
  readonly libraryCalls: { fn: IrFunction; call: Value; name: string }[] = [];
  readonly aliases: { symbol: GlobalSymbol; offset: number }[] = [];

  constructor(
    readonly lexer: Lexer,
    keepNames: boolean,
    debugLocations: boolean,
  ) {
    this.module = new Module(lexer.fileName);
    this.module.locations.addFile(lexer.fileName);
    this.types = new TypeReader(lexer);
    this.attributes = new AttributeReader(lexer, this.types);
    this.metadata = new MetadataReader(lexer);
    this.symbols = new SymbolTable(lexer, this.module);
    this.debugLocations = debugLocations ? new DebugLocations(lexer, this.metadata) : undefined;
    this.fn = new IrFunction(this.module, new GlobalSymbol(-1, ''), signature(voidType, []));
    this.build = this.scratch = new Builder(this.fn);
    this.scope = new Scope(lexer, this.fn, keepNames);
    this.cursor = new LineCursor(lexer, this.scope);
  }

  /** Sends the instructions that follow to this builder. */
  buildWith(build: Builder): void {
    this.build = build;
    this.fn = build.fn;
  }

  /** Records where the current token is. */
  here(): Location {
    const { lexer } = this;
    return this.module.locations.add(0, lexer.line, lexer.start - lexer.lineStart + 1);
  }
}
