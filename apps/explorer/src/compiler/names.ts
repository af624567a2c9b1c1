/** Gives numbered things names that no other has, and that last from pass to pass: `i`, then `i.1`, `i.2`. */
export class UniqueNames {
  private readonly given = new Map<number, { readonly wanted: string; readonly name: string }>();
  /** Each name in use, with the last number that was tried after it. */
  private readonly taken = new Map<string, number>();

  of(id: number, wanted: string): string {
    const earlier = this.given.get(id);
    if (earlier?.wanted === wanted || earlier?.name === wanted) return earlier.name;
    let name = wanted;
    let number = this.taken.get(wanted) ?? 0;
    while (this.taken.has(name)) name = `${wanted}.${++number}`;
    this.taken.set(name, 0).set(wanted, number);
    this.given.set(id, { wanted, name });
    return name;
  }
}
