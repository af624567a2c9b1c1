/** Seeded random allocated functions, dense in what the rules look for. `rdi` points to 256 bytes of input and output. */
const REGISTERS = ['rax', 'rcx', 'rdx', 'rsi', 'r8'];
const NUMBERS = [0, 0, 0, 1, 1, -1, 2, 7, 128, 255, 65535, -128, 0x7fffffff, -0x80000000];
const CONDITIONS = 'O B AE E NE BE A S NS P L GE LE G'.split(' ');
const SLOTS = [-8, -16, -24];

class Writer {
  private previous: string[] = ['rax', 'rcx'];

  constructor(private seed: number) {}

  below(bound: number): number {
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) | 0;
    return Math.floor(((this.seed >>> 0) / 2 ** 32) * bound);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** Often one that has just been mentioned, so that instructions form chains. */
  register(): string {
    const register = this.pick(this.below(2) === 0 ? this.previous : REGISTERS);
    this.previous = [this.previous[1], register];
    return register;
  }

  memory(): string {
    return `base rdi, [+${this.pick([64, 64, 68, 72])}]`;
  }

  /** Sets every flag that a condition reads. */
  flags(): string {
    const [a, b, width] = [this.register(), this.register(), this.pick([32, 64, 64, 8])];
    const operation = this.pick(['add', 'sub', 'and', 'or', 'xor']);
    const number = width === 8 ? this.pick([0, 1, -1]) : this.pick(NUMBERS);
    return this.pick([
      `cmp.ri${width} ${a}, 0`,
      `cmp.ri${width} ${b}, 0`,
      `cmp.rr${width} ${a}, ${b}`,
      'cmp.rr64 rax, rcx',
      'cmp.mi32 base rdi, [+64], 1',
      `test.ri${width} ${a}, ${number}`,
      `${operation}.rr${width} inout ${a}, ${b}`,
      `${operation}.ri${width} inout ${a}, ${number}`,
      `${operation}.ri${width} inout ${a}, ${number}; cmp.ri${width} ${a}, 0`,
      `add.rr${width} inout ${a}, ${b}`,
    ]);
  }

  /** Leaves the flags alone. */
  move(): string {
    const [a, b, width, slot] = [this.register(), this.register(), this.pick([32, 64]), this.pick(SLOTS)];
    return this.pick([
      `${a} = mov.rr64 ${b}`,
      `${a} = mov.rr64 ${b}`,
      `${a} = mov.rr${width} ${b}`,
      `${a} = mov.ri32 ${this.pick(NUMBERS)}`,
      `${a} = ${this.pick(['movzx8.rr32', 'movzx16.rr32', 'movsx8.rr32', 'movsx32.rr64'])} ${b}`,
      `${a} = ${this.pick(['mov.rm32', 'mov.rm64', 'movzx8.rm32', 'movzx16.rm32'])} ${this.memory()}`,
      `mov.mr${this.pick([8, 32, 64])} ${a}, ${this.memory()}`,
      `${a} = mov.rm64 base rsp, [${slot}] {reload}`,
      `mov.mr64 ${a}, base rsp, [${slot}] {spill}`,
      `not.m64 base rsp, [${slot}] {spill, reload}`,
      `${a} = lea.rm${width} base ${b}, ${this.pick([`index ${this.register()}`, '[+1]', `index ${a}, [*4]`])}`,
    ]);
  }

  moves(): string[] {
    return Array.from({ length: this.below(3) }, () => this.move());
  }

  reader(): string {
    const [a, condition] = [this.register(), `{if ${this.pick(CONDITIONS)}}`];
    return this.pick([
      `setcc.r8 inout ${a} ${condition}`,
      `cmov.rr${this.pick([32, 64])} inout ${a}, ${this.register()} ${condition}`,
      `adc.ri64 inout ${a}, 0`,
    ]);
  }

  step(): string[] {
    const [a, width, memory] = [this.register(), this.pick([32, 64]), this.memory()];
    const other = this.pick([
      `${this.pick(['shl', 'shl', 'shr', 'sar', 'rol'])}.ri${width} inout ${a}, ${this.pick([1, 2, 3, 9])}`,
      `shr.r${width} inout ${a}, rcx`,
      `neg.r${width} inout ${a}`,
      `imul.rr${width} inout ${a}, ${this.register()}`,
      `${a} = mov.rm${width} ${memory}; add.ri${width} inout ${a}, -1; mov.mr${width} ${a}, ${memory}`,
    ]);
    const kind = this.below(8);
    if (kind < 4) return [this.move()];
    return kind === 4 ? [other] : kind === 5 ? [this.flags()] : [this.flags(), ...this.moves(), this.reader()];
  }

  /** Stores a few registers, some only in part, so that much is dead. */
  exit(): string[] {
    const stores = [0, 8].map((offset) => `mov.mr${this.pick([32, 64])} ${this.register()}, base rdi, [+${offset}]`);
    return [...stores, 'ret {return}'];
  }
}

export function randomCode(seed: number): string {
  const writer = new Writer(Math.imul(seed + 1, 0x9e3779b1));
  const count = 1 + writer.below(6);
  const sharedTail = [...writer.step(), ...writer.step()];
  const lines = [
    ...REGISTERS.map((register, index) => `${register} = mov.rm64 base rdi, [+${128 + 8 * index}] {volatile}`),
    ...SLOTS.map((slot) => `mov.mi64 base rsp, [${slot}], ${slot} {spill}`),
    'r9 = mov.ri32 3',
    'jump -> b1',
  ];
  for (let block = 1; block <= count; block++) {
    lines.push(`b${block}: frequency ${writer.pick([0.1, 1])}`);
    for (let steps = writer.below(8); steps > 0; steps--) lines.push(...writer.step());
    const kind = writer.below(4);
    const later = block + 2 + writer.below(count - block);
    if (block === count) lines.push(...writer.exit());
    else if (kind === 0) lines.push(...sharedTail, `jump -> b${count}`);
    else if (kind === 1) {
      lines.push('sub.ri64 inout r9, 1', `branch {if G} -> b${1 + writer.below(block)}, b${block + 1}`);
    } else if (later > count) lines.push(`jump -> b${block + 1}`);
    else {
      const branch = `branch {if ${writer.pick(CONDITIONS)}} -> b${block + 1}, b${later}`;
      lines.push(writer.flags(), ...writer.moves(), branch);
    }
  }
  return lines.join('; ');
}
