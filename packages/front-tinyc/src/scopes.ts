/** What names mean, block within block. */
export class Scopes<Meaning> {
  private readonly stack: Map<string, Meaning>[] = [new Map<string, Meaning>()];

  get isOutermost(): boolean {
    return this.stack.length === 1;
  }

  find(name: string): Meaning | undefined {
    for (let depth = this.stack.length - 1; depth >= 0; depth--) {
      const meaning = this.stack[depth].get(name);
      if (meaning !== undefined) return meaning;
    }
    return undefined;
  }

  findInnermost(name: string): Meaning | undefined {
    return this.stack[this.stack.length - 1].get(name);
  }

  bind(name: string, meaning: Meaning): void {
    this.stack[this.stack.length - 1].set(name, meaning);
  }

  /** Does some work in a new scope. */
  within<Result>(work: () => Result): Result {
    this.stack.push(new Map());
    try {
      return work();
    } finally {
      this.stack.pop();
    }
  }
}
