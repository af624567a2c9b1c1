import { CompileError, sourceBytes, type Diagnostic } from '@spillway/ir';
import { limits } from './limits.js';

const NEWLINE = 10;
const RETURN = 13;

/** The text being compiled, and the errors found in it. A place in it is an offset in bytes, always called `at`. */
export class SourceFile {
  readonly bytes: Uint8Array;
  private readonly lineStarts: number[] = [0];
  private readonly errors = new Map<number, string>();

  constructor(
    readonly name: string,
    text: string | Uint8Array,
  ) {
    if (text.length > limits.fileBytes) {
      const message = `a file can have at most ${limits.fileBytes} bytes; split the program`;
      throw new CompileError([{ severity: 'error', message, file: name, line: 0, column: 0 }]);
    }
    const bytes = sourceBytes(text);
    this.bytes = bytes.includes(NEWLINE) ? bytes : bytes.map((byte) => (byte === RETURN ? NEWLINE : byte));
    for (let at = 0; at < bytes.length; at++) if (this.bytes[at] === NEWLINE) this.lineStarts.push(at + 1);
  }

  line(at: number): number {
    let low = 0;
    let high = this.lineStarts.length;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.lineStarts[middle] <= at) low = middle;
      else high = middle;
    }
    return low + 1;
  }

  column(at: number): number {
    return at - this.lineStarts[this.line(at) - 1] + 1;
  }

  /** Notes an error and goes on. A second one in the same place would only echo the first. */
  report(at: number, message: string): void {
    if (!this.errors.has(at)) this.errors.set(at, message);
    if (this.errors.size >= limits.errors) this.stopIfWrong();
  }

  /** Notes an error after which there is no going on. */
  abort(at: number, message: string): never {
    this.errors.set(at, message);
    throw this.failure();
  }

  stopIfWrong(): void {
    if (this.errors.size > 0) throw this.failure();
  }

  private failure(): CompileError {
    const diagnostic = ([at, message]: [number, string]): Diagnostic => ({
      severity: 'error',
      message,
      file: this.name,
      line: this.line(at),
      column: this.column(at),
    });
    return new CompileError([...this.errors].sort(([one], [other]) => one - other).map(diagnostic));
  }
}
