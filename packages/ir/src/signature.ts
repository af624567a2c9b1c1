import type { Type } from './types.js';

/** How the sender of an integer narrower than 32 bits fills the rest of those bits. */
export enum Extension {
  None,
  Zero,
  Sign,
}

/** One parameter of a function, or one argument of a call. */
export interface Parameter {
  readonly type: Type;
  readonly extension: Extension;
  /** For a `byval` pointer, the type of the object that is copied to the stack. */
  readonly byValue: Type | undefined;
  /** The alignment of its place if it goes on the stack, when that is above the type's own; otherwise 0. */
  readonly stackAlign: number;
  /** An `sret` pointer: the callee also hands it back as its result. */
  readonly structReturn: boolean;
  /** While the function runs, nothing else reaches what this pointer reaches. */
  readonly noAlias: boolean;
  /** In legalised code: this and the next parameter are halves of one, and go both in registers or both on the stack. */
  readonly firstOfPair: boolean;
}

/** Makes a parameter; what `attributes` leaves out is off. */
export function parameter(type: Type, attributes: Partial<Omit<Parameter, 'type'>> = {}): Parameter {
  return {
    type,
    extension: attributes.extension ?? Extension.None,
    byValue: attributes.byValue,
    stackAlign: attributes.stackAlign ?? 0,
    structReturn: attributes.structReturn ?? false,
    noAlias: attributes.noAlias ?? false,
    firstOfPair: attributes.firstOfPair ?? false,
  };
}

/** What a function takes and gives. */
export interface Signature {
  readonly result: Type;
  readonly resultExtension: Extension;
  readonly parameters: readonly Parameter[];
  readonly variadic: boolean;
}

/** Makes a signature from bare types or full parameters. */
export function signature(
  result: Type,
  parameters: readonly (Type | Parameter)[],
  options: { variadic?: boolean; resultExtension?: Extension } = {},
): Signature {
  return {
    result,
    resultExtension: options.resultExtension ?? Extension.None,
    parameters: parameters.map((each) => ('type' in each ? each : parameter(each))),
    variadic: options.variadic ?? false,
  };
}

/** Facts about a function or about one call, as bits. */
export enum Attribute {
  None = 0,
  NoInline = 1,
  AlwaysInline = 2,
  InlineHint = 4,
  NoReturn = 8,
  Cold = 16,
  /** Like `setjmp`. */
  ReturnsTwice = 32,
  /** Touches no memory that the caller can see. */
  ReadNone = 64,
  /** Writes no memory that the caller can see. */
  ReadOnly = 128,
  /** Always comes back. */
  WillReturn = 256,
  /** Gives fresh memory, like `malloc`. */
  Allocates = 512,
  /** On a call: the callee does not touch the caller's frame, so in tail position the call may become a jump. */
  Tail = 1024,
  /** On a call: it must become a jump. */
  MustTail = 2048,
  /** On a function: it must keep a frame pointer. */
  FramePointer = 4096,
  /** On a function: it must not use the stack below its stack pointer. */
  NoRedZone = 8192,
  /** On a call, or on a function for all its calls: the optimiser must not make it a jump or a loop. */
  NoTail = 16384,
}

/** How one call is made. Its own types win over the callee's declaration. */
export interface CallSite {
  /** Has a parameter for every argument, the variadic ones included. */
  readonly signature: Signature;
  /** How many arguments are not variadic. */
  readonly fixedCount: number;
  /** Those of the call alone; `IrFunction.callAttributes` adds the callee's. */
  readonly attributes: Attribute;
}
