/** The module needs something that NASM has no way to say. The built-in assembler can say all of it. */
export class NasmError extends Error {
  override readonly name: string = 'NasmError';

  constructor(problem: string) {
    super(`NASM cannot ${problem}; use the built-in assembler`);
  }
}
