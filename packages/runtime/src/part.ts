/** One source file of the runtime. It is read only for a program that needs something of it. */
export interface Part {
  /** Ends in `.tc` for TinyC, and in `.ll` for what only LLVM IR can say. */
  readonly name: string;
  /** What programs may call, between spaces. */
  readonly exports: string;
  /** What only other parts may call. */
  readonly shares?: string;
  readonly text: () => string;
}
