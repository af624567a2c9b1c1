/**
 * The checked program: a smaller language than the one that was written. Names are resolved, conversions are spelled
 * out, constants are folded, and every access to memory is a `load` or an `assign` of an address.
 */
import type { FunctionType, Type } from './types.js';

export interface Local {
  readonly kind: 'local';
  readonly at: number;
  readonly name: string;
  readonly type: Type;
}

/** A function, a global variable or a string literal. */
export interface Global {
  readonly kind: 'global';
  at: number;
  /** A string literal has none. */
  readonly name: string | undefined;
  readonly type: Type;
  isDefined: boolean;
  contents: readonly Piece[];
}

/** A part of an initial value. What no piece covers is zero. */
export interface Piece {
  readonly offset: number;
  readonly value: Term | Uint8Array;
}

export type Arithmetic = '+' | '-' | '*' | '/' | '%' | '&' | '|' | '^' | '<<' | '>>';
export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';

/** An expression with a type. One of a struct type stands for the address of the struct's bytes. */
// prettier-ignore
export type Term = { readonly at: number; readonly type: Type } & (
  | { readonly kind: 'integer'; readonly value: bigint }
  | { readonly kind: 'real'; readonly value: number }
  | { readonly kind: 'global address'; readonly global: Global; readonly offset: number }
  | { readonly kind: 'local address'; readonly local: Local }
  | { readonly kind: 'load'; readonly address: Term; readonly assignable: boolean }
  | { readonly kind: 'convert' | 'negate'; readonly operand: Term }
  | { readonly kind: 'arithmetic'; readonly operator: Arithmetic; readonly left: Term; readonly right: Term }
  | { readonly kind: 'comparison'; readonly operator: Comparison; readonly left: Term; readonly right: Term }
  | { readonly kind: '&&' | '||' | ','; readonly left: Term; readonly right: Term }
  | { readonly kind: 'offset'; readonly base: Term; readonly index: Term; readonly scale: number }
  | { readonly kind: 'distance'; readonly left: Term; readonly right: Term; readonly scale: number }
  | { readonly kind: 'conditional'; readonly condition: Term; readonly ifTrue: Term; readonly ifFalse: Term }
  | { readonly kind: 'assign'; readonly address: Term; readonly value: Term }
  /** `+=`, `++` and their kin. Within `value`, `old` is what the address holds once `operand` has been worked out. */
  | { readonly kind: 'update'; readonly address: Term; readonly operand: Term; readonly value: Term; readonly givesOld: boolean }
  | { readonly kind: 'old' | 'operand' }
  | { readonly kind: 'call'; readonly callee: Term; readonly signature: FunctionType; readonly args: readonly Term[] }
);

/** The terms of one kind. */
export type TermOf<Kind extends Term['kind']> = Term & { readonly kind: Kind };

// prettier-ignore
export type Step = { readonly at: number } & (
  | { readonly kind: 'evaluate'; readonly value: Term }
  | { readonly kind: 'initialize'; readonly local: Local; readonly pieces: readonly Piece[] }
  | { readonly kind: 'if'; readonly arms: readonly { readonly condition: Term; readonly body: Steps }[]; readonly otherwise: Steps }
  | { readonly kind: 'loop'; readonly testsFirst: boolean; readonly condition: Term; readonly step: Term | undefined; readonly body: Steps }
  | { readonly kind: 'switch'; readonly key: Term; readonly body: Steps }
  /** With no key, `default`. */
  | { readonly kind: 'case'; readonly key: bigint | undefined }
  | { readonly kind: 'break' | 'continue' }
  | { readonly kind: 'return'; readonly value: Term | undefined }
);

/** The steps of one kind. */
export type StepOf<Kind extends Step['kind']> = Step & { readonly kind: Kind };
export type Steps = readonly Step[];

export interface Definition {
  readonly global: Global;
  readonly type: FunctionType;
  readonly parameters: readonly Local[];
  readonly body: Steps;
  /** The place of the closing brace. */
  readonly end: number;
}

export interface Program {
  readonly globals: readonly Global[];
  readonly definitions: readonly Definition[];
}
