import { IrFunction } from './function.js';
import { Attribute, type Signature } from './signature.js';
import { Locations, NO_LOCATION, type Location } from './source.js';

/** Who can see a symbol, and what happens when another object defines it too. */
export enum Linkage {
  External,
  /** Seen by this module alone. */
  Internal,
  /** Internal, and not worth a name in the symbol table. */
  Private,
  /** Another definition may replace this one. Undefined, its address may be null. */
  Weak,
  /** Like `Weak`, but every definition means the same, and one that nothing uses may be dropped. */
  LinkOnce,
  /** A tentative definition: zeros that the linker merges. */
  Common,
  /** The definition may be inlined but is not emitted: another object has it. */
  AvailableExternally,
}

/** Whether other shared objects see a symbol, as in ELF. */
export enum Visibility {
  Default,
  Hidden,
  Protected,
}

/** An address inside a variable's initial contents: `target + addend`, less the address of `relativeTo` if given. */
export interface DataReference {
  readonly offset: number;
  readonly size: 4 | 8;
  readonly target: GlobalSymbol;
  readonly addend: number;
  /** Always the variable that holds the reference. */
  readonly relativeTo: GlobalSymbol | undefined;
}

/** A variable's initial contents. */
export interface Data {
  readonly size: number;
  /** The leading bytes; the rest are zero. They are zero under a reference too. */
  readonly bytes: Uint8Array;
  /** In order of offset. */
  readonly references: readonly DataReference[];
}

/** A function, variable or alias. At most one of `body`, `data` and `alias` is set; with none it is a declaration. */
export class GlobalSymbol {
  linkage: Linkage = Linkage.External;
  visibility: Visibility = Visibility.Default;
  /** LLVM's `dso_local`: whatever defines it is linked into the same executable or shared object. */
  linkedLocally: boolean = false;
  threadLocal: boolean = false;
  /** A variable that the program never writes. */
  constant: boolean = false;
  /** Only its contents matter, so it may share an address with its equal. */
  unnamedAddress: boolean = false;
  /** Kept even when nothing seems to refer to it. */
  used: boolean = false;
  section: string | undefined = undefined;
  align: number = 1;
  location: Location = NO_LOCATION;
  /** Set for a function, defined or not. */
  signature: Signature | undefined = undefined;
  attributes: Attribute = Attribute.None;
  body: IrFunction | undefined = undefined;
  data: Data | undefined = undefined;
  alias: { readonly target: GlobalSymbol; readonly offset: number } | undefined = undefined;

  constructor(
    /** Its index in `Module.symbols`. */
    readonly id: number,
    /** Change it through `Module.rename`. */
    public name: string,
  ) {}

  get isDefined(): boolean {
    return this.body !== undefined || this.data !== undefined || this.alias !== undefined;
  }

  /** Whether it is data that cannot be called. Data in a section that the program names may be machine code. */
  get isPlainData(): boolean {
    return this.data !== undefined && this.section === undefined;
  }

  /** Whether only this module can name it. */
  get isInternal(): boolean {
    return this.linkage === Linkage.Internal || this.linkage === Linkage.Private;
  }
}

/** A function that runs before `main` or after it. Constructors of lower priority run first; 65535 is the default. */
export interface Initializer {
  readonly priority: number;
  readonly target: GlobalSymbol;
}

/** One translation unit. */
export class Module {
  /** Symbols are never taken out. A dead one loses its definition, and an unused declaration is not emitted. */
  readonly symbols: GlobalSymbol[] = [];
  readonly locations: Locations = new Locations();
  readonly constructors: Initializer[] = [];
  readonly destructors: Initializer[] = [];
  private readonly byName = new Map<string, GlobalSymbol>();

  constructor(readonly name: string = 'module') {}

  /** The functions that have a body, in the order of `symbols`. */
  get functions(): IrFunction[] {
    return this.symbols.flatMap((symbol) => symbol.body ?? []);
  }

  find(name: string): GlobalSymbol | undefined {
    return this.byName.get(name);
  }

  /** The symbol of this name, declared now if it is new. */
  symbol(name: string): GlobalSymbol {
    let symbol = this.byName.get(name);
    if (symbol === undefined) {
      symbol = new GlobalSymbol(this.symbols.length, name);
      this.symbols.push(symbol);
      this.byName.set(name, symbol);
    }
    return symbol;
  }

  /** `stem`, with a number after it if a symbol already has that name. */
  freshName(stem: string): string {
    let name = stem;
    for (let suffix = this.symbols.length; this.byName.has(name); suffix++) name = `${stem}.${suffix}`;
    return name;
  }

  rename(symbol: GlobalSymbol, name: string): void {
    if (this.byName.has(name)) throw new Error(`there is already a symbol named ${name}`);
    this.byName.delete(symbol.name);
    this.byName.set(name, symbol);
    symbol.name = name;
  }

  /** Declares a function. An earlier declaration keeps its signature. */
  declareFunction(name: string, signature: Signature): GlobalSymbol {
    const symbol = this.symbol(name);
    symbol.signature ??= signature;
    return symbol;
  }

  /** Defines a function with an empty entry block. */
  defineFunction(name: string, signature: Signature, linkage: Linkage = Linkage.External): IrFunction {
    const symbol = this.undefinedSymbol(name, linkage);
    symbol.signature = signature;
    return (symbol.body = new IrFunction(this, symbol, signature));
  }

  /** Defines a variable from its bytes, or from a size for one that starts as zeros. */
  defineVariable(
    name: string,
    contents: Data | Uint8Array | number,
    options: { align?: number; constant?: boolean; linkage?: Linkage } = {},
  ): GlobalSymbol {
    const symbol = this.undefinedSymbol(name, options.linkage ?? Linkage.External);
    if (typeof contents === 'number') symbol.data = { size: contents, bytes: new Uint8Array(0), references: [] };
    else if (contents instanceof Uint8Array) symbol.data = { size: contents.length, bytes: contents, references: [] };
    else symbol.data = contents;
    symbol.align = options.align ?? 8;
    symbol.constant = options.constant ?? false;
    return symbol;
  }

  /** Defines a private, constant C string, in UTF-8. */
  defineString(text: string): GlobalSymbol {
    const options = { align: 1, constant: true, linkage: Linkage.Private };
    return this.defineVariable(this.freshName('.str'), new TextEncoder().encode(`${text}\0`), options);
  }

  private undefinedSymbol(name: string, linkage: Linkage): GlobalSymbol {
    const symbol = this.symbol(name);
    if (symbol.isDefined) throw new Error(`${name} is already defined`);
    symbol.linkage = linkage;
    return symbol;
  }
}
