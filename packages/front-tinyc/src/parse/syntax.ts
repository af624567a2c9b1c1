/** The program as it was written. */

export interface Name {
  readonly at: number;
  readonly text: string;
}

export type TypeSyntax = { readonly at: number } & (
  | { readonly kind: 'named'; readonly name: string }
  | { readonly kind: 'pointer'; readonly target: TypeSyntax }
  | { readonly kind: 'array'; readonly element: TypeSyntax; readonly length: Expression | undefined }
  | FunctionSyntax
);

export interface FunctionSyntax {
  readonly at: number;
  readonly kind: 'function';
  readonly result: TypeSyntax;
  readonly parameters: readonly { readonly type: TypeSyntax; readonly name: Name | undefined }[];
  readonly variadic: boolean;
}

// prettier-ignore
export type Expression = { readonly at: number } & (
  | { readonly kind: 'integer'; readonly value: bigint }
  | { readonly kind: 'real'; readonly value: number }
  | { readonly kind: 'string'; readonly bytes: readonly number[] }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'prefix' | 'postfix'; readonly operator: string; readonly operand: Expression }
  | { readonly kind: 'binary' | 'assignment'; readonly operator: string; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'conditional'; readonly condition: Expression; readonly ifTrue: Expression; readonly ifFalse: Expression }
  | { readonly kind: 'cast'; readonly type: TypeSyntax; readonly operand: Expression }
  | { readonly kind: 'size of type'; readonly type: TypeSyntax }
  | { readonly kind: 'index'; readonly array: Expression; readonly index: Expression }
  | { readonly kind: 'member'; readonly operator: string; readonly object: Expression; readonly field: Name }
  | { readonly kind: 'call'; readonly callee: Expression; readonly args: readonly Expression[] }
);

export type Initializer =
  Expression | { readonly at: number; readonly kind: 'list'; readonly items: readonly Initializer[] };

export interface Declarator {
  readonly name: Name;
  readonly type: TypeSyntax;
  readonly initializer: Initializer | undefined;
}

export interface Body {
  readonly statements: readonly Statement[];
  /** The place of the closing brace. */
  readonly end: number;
}

// prettier-ignore
export type Declaration = { readonly at: number } & (
  | { readonly kind: 'variables'; readonly declarators: readonly Declarator[] }
  | { readonly kind: 'struct'; readonly name: Name; readonly fields: readonly Declarator[] | undefined }
  | { readonly kind: 'typedef'; readonly name: Name; readonly type: TypeSyntax }
  | { readonly kind: 'function'; readonly name: Name; readonly type: FunctionSyntax; readonly body: Body | undefined }
);

/** One `if` of a chain of `else if`s, which is kept flat so that it can be of any length. */
export interface Arm {
  readonly condition: Expression;
  readonly body: Statement;
}

// prettier-ignore
export type Statement = Declaration | ({ readonly at: number } & (
  | { readonly kind: 'block'; readonly statements: readonly Statement[] }
  | { readonly kind: 'expression'; readonly value: Expression }
  | { readonly kind: 'if'; readonly arms: readonly Arm[]; readonly otherwise: Statement | undefined }
  | { readonly kind: 'while' | 'do' | 'for'; readonly start: Statement | undefined; readonly condition: Expression | undefined; readonly step: Expression | undefined; readonly body: Statement }
  | { readonly kind: 'switch'; readonly key: Expression; readonly body: Statement }
  | { readonly kind: 'case'; readonly key: Expression | undefined }
  | { readonly kind: 'break' | 'continue' }
  | { readonly kind: 'return'; readonly value: Expression | undefined }
));
