/** The largest input that is read. Each is well above real use, and keeps a small file from costing much memory. */
export const limits = {
  fileBytes: 2 ** 24,
  /** Statements, brackets and types within each other. */
  nesting: 256,
  /** Operators that each take the result of the last, as in `a + b + c`. */
  expressionDepth: 1000,
  /** One array or struct. */
  objectBytes: 2 ** 31 - 1,
  /** The initial values of all globals together, not counting the zeros that each ends with. */
  initializedBytes: 2 ** 28,
  /** Reading stops after this many. */
  errors: 50,
} as const;
