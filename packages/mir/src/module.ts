/** Who can see a symbol. */
export enum Binding {
  /** Local, and not worth a name in the symbol table. */
  Private,
  Local,
  Global,
  Weak,
  /** Zeros that the linker merges with their namesakes. */
  Common,
}

/** What a symbol names, which also decides its section unless it asks for one. */
export enum SymbolKind {
  Code,
  Data,
  /** Never written, except by the loader where it holds addresses. */
  Constant,
  ThreadLocal,
}

/** An address inside data: `target + addend`, less the address of the symbol that holds it if `relative`. */
export interface Reference {
  readonly offset: number;
  readonly size: 4 | 8;
  readonly target: number;
  readonly addend: number;
  readonly relative: boolean;
}

/** What a variable starts as. */
export interface Contents {
  readonly size: number;
  /** The leading bytes; the rest are zero. They are zero under a reference too. */
  readonly bytes: Uint8Array;
  /** In order of offset. */
  readonly references: readonly Reference[];
}

/** A name for code or data. It is defined by `contents`, by `alias`, or by a function given to the emitter. */
export class MachineSymbol {
  binding: Binding = Binding.Global;
  visibility: 'default' | 'hidden' | 'protected' = 'default';
  /** Its definition may turn out to be in another shared object, so calls go through the linkage table. */
  preemptible: boolean = false;
  section: string | undefined = undefined;
  align: number = 1;
  /** An index into the module's `locations`, or 0. */
  location: number = 0;
  contents: Contents | undefined = undefined;
  alias: { readonly target: number; readonly offset: number } | undefined = undefined;

  constructor(
    /** Its index in `MachineModule.symbols`. */
    readonly id: number,
    readonly name: string,
    public kind: SymbolKind,
  ) {}
}

/** The source files and lines that instructions' locations index. */
export interface SourceLocations {
  readonly files: readonly string[];
  file(location: number): number;
  line(location: number): number;
  column(location: number): number;
}

/** A function that runs before `main` or after it. Constructors of lower priority run first; 65535 is the default. */
export interface StartupFunction {
  readonly priority: number;
  readonly symbol: number;
}

/**
 * The symbols and data of one object file. Functions pass through the pipeline one at a time and are not kept here;
 * symbols may be added until the last has been emitted.
 */
export class MachineModule {
  readonly symbols: MachineSymbol[] = [];
  readonly constructors: StartupFunction[] = [];
  readonly destructors: StartupFunction[] = [];

  constructor(
    readonly name: string,
    readonly locations?: SourceLocations,
  ) {}

  /** The caller sees to it that no two symbols share a name, unless they are `Private`. */
  addSymbol(name: string, kind: SymbolKind): MachineSymbol {
    const symbol = new MachineSymbol(this.symbols.length, name, kind);
    this.symbols.push(symbol);
    return symbol;
  }
}
