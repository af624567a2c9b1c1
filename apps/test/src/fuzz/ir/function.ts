// Writes one random function. Two values pass through every block: a hash of what has been computed, and fuel, which
// each backward jump needs and uses up. Functions that call others also spend a global budget, so all programs end.
import { times } from '../random.js';
import { arithmetic, condition } from './arithmetic.js';
import { call, callHost, resultType, returnResults, type Signature } from './calls.js';
import { hashIn, operand, resize } from './conversions.js';
import { type Flow, randomFlow } from './flow.js';
import { acrossLanes } from './lanes.js';
import { accessMemory, basePointer, bufferSize, load, offsetPointer, reach } from './memory.js';
import { i32, i64, integer, pointer, randomConstant, splat, type Type, typed, type Value } from './types.js';
import { never, type Program, Writer } from './writer.js';

interface Block {
  /** The first two are the hash and the fuel. Only a block with several ways in has any. */
  phis: Value[];
  lines: string[];
  /** The state at its end. */
  pool: Value[];
  hash: Value;
  fuel: Value;
}

export class FunctionWriter extends Writer {
  private readonly flow: Flow;
  private readonly blocks: Block[] = [];
  private hash = splat(i64, 1);
  private fuel = splat(i32, this.random.between(2, 12));
  private localBuffer: Value | undefined;

  constructor(
    program: Program,
    private readonly signature: Signature,
    private readonly callees: readonly Signature[],
  ) {
    super(program);
    this.flow = randomFlow(this.random, this.random.pick([1, 1, 3, 4, 6, 9, 13]));
  }

  write(): string {
    const { name, linkage, convention, parameters } = this.signature;
    this.pool = parameters.map(({ type }) => this.register(type));
    const list = parameters.map(({ type, attribute }, index) => `${type.name} ${attribute}${this.pool[index].text}`);
    const inlining = this.random.chance(0.6) ? ' noinline' : '';
    const entry = this.writeEntry();
    this.flow.successors.forEach((_, block) => this.writeBlock(block));
    const body = this.blocks.flatMap((block, index) => [`b${index}:`, ...this.writePhis(index), ...block.lines]);
    return [
      `define ${linkage} ${convention} ${resultType(this.signature)} ${name}(${list.join(', ')})${inlining} {`,
      ...['entry:', ...entry, ...body].map((line) => (line.endsWith(':') ? line : `  ${line}`)),
      '}',
    ].join('\n');
  }

  private writeEntry(): string[] {
    const { random } = this;
    this.slots = times(random.below(4), () => {
      const type = this.anyType();
      return { type, address: this.emit(pointer, `alloca ${type.name}`) };
    });
    for (const { type, address } of this.slots)
      this.lines.push(`store ${typed(randomConstant(random, type))}, ${typed(address)}`);
    const shared: Value = { type: pointer, text: this.program.symbol('buffer') };
    this.pool.push(offsetPointer(this, shared, random.pick([0, 16, reach])));
    if (random.chance(0.3)) {
      const local = this.emit(pointer, `alloca [${bufferSize} x i8], align ${random.pick([16, 16, 16, 64])}`);
      this.lines.push(this.callText('void', 'memcpy.p0.p0.i64', [local, shared, splat(i64, bufferSize), never]));
      this.pool.push(local, offsetPointer(this, local, 16));
      this.localBuffer = local;
    }
    if (this.callees.length > 0) this.leaveIfOverBudget();
    else this.lines.push('br label %b0');
    return this.lines;
  }

  private leaveIfOverBudget(): void {
    const budget = `ptr ${this.program.symbol('budget')}`;
    const left = this.binary('sub', this.emit(i32, `load i32, ${budget}`), splat(i32, 1));
    this.lines.push(`store ${typed(left)}, ${budget}`);
    this.lines.push(`br ${typed(this.compare('slt', left, splat(i32, 0)))}, label %spent, label %b0`, 'spent:');
    const results = this.signature.results.map((type) => this.existing(type));
    returnResults(this, this.signature, results);
  }

  /** One entry for each edge into the block. */
  private predecessors(block: number): number[] {
    return this.flow.successors.flatMap((targets, from) => targets.filter((to) => to === block).map(() => from));
  }

  private writeBlock(index: number): void {
    const { random } = this;
    this.lines = [];
    const phis = this.enterBlock(index);
    const inherited = this.pool.length - Math.max(0, phis.length - 2);
    // A burst of values in the first block, to be hashed in the last, keeps many alive throughout.
    if (index === 0) times(random.pick([2, 2, 6, 20]), () => load(this, this.anyType()));
    const settled = index === 0 ? this.pool.length : inherited;
    times(random.between(1, this.flow.successors.length === 1 ? 20 : 6), () => this.writeStatement());

    const isExit = index === this.flow.successors.length - 1;
    const unseen = isExit ? this.pool : this.pool.slice(settled);
    for (const value of unseen)
      if (random.chance(this.used.has(value) ? 0.15 : 0.9)) this.hash = hashIn(this, this.hash, value);
    if (isExit) this.writeExit();
    else this.writeBranch(index);
    this.blocks.push({ phis, lines: this.lines, pool: this.pool, hash: this.hash, fuel: this.fuel });
  }

  /** Takes over the dominator's values, and adds phis where paths meet. */
  private enterBlock(index: number): Value[] {
    if (index === 0) return [];
    this.pool = [...this.blocks[this.flow.dominators[index]].pool];
    if (this.predecessors(index).length === 1) return [];
    const phiType = (): Type => (this.random.chance(0.1) ? pointer : this.random.pick(this.program.palette));
    // Several phis of one type can feed each other, which makes the swaps and cycles.
    const types = times(this.random.below(4), phiType).flatMap((type) =>
      times(this.random.pick([1, 1, 3]), () => type),
    );
    const phis = [i64, i32, ...types].map((type) => this.register(type));
    [this.hash, this.fuel] = phis;
    this.pool.push(...phis.slice(2));
    return phis;
  }

  private writePhis(index: number): string[] {
    const { phis } = this.blocks[index];
    const edges = this.predecessors(index);
    return phis.map((phi, position) => {
      const incoming = this.blocks.map((from, number) => {
        if (!edges.includes(number)) return undefined;
        if (position < 2) return [from.hash, from.fuel][position];
        const siblings = phis.filter((other) => other.type.name === phi.type.name && from.pool.includes(other));
        if (siblings.length > 1 && this.random.chance(0.5)) return this.random.pick(siblings);
        this.pool = from.pool;
        return phi.type === pointer ? basePointer(this) : this.existing(phi.type);
      });
      return `${phi.text} = phi ${phi.type.name} ${edges.map((from) => `[ ${incoming[from]?.text}, %b${from} ]`).join(', ')}`;
    });
  }

  private writeStatement(): void {
    const type = this.anyType();
    const results = this.random.weighted<() => Value[] | void>([
      [24, () => [arithmetic(this, type)]],
      [type.lanes > 0 ? 14 : 0, () => [acrossLanes(this, type)]],
      [1, () => [condition(this, type.lanes)]],
      [2, () => [this.hash]],
      [9, () => accessMemory(this)],
      [this.callees.length > 0 ? 4 : 0, () => call(this, this.random.pick(this.callees))],
      [this.callees.length > 0 ? 1 : 0, () => [callHost(this)]],
    ])();
    if (results) this.pool.push(...results);
  }

  private writeBranch(index: number): void {
    const [next, ...others] = this.flow.successors[index];
    if (others.length === 0) this.lines.push(`br label %b${next}`);
    else if (others.length > 1) this.writeSwitch(next, others);
    else {
      const [other] = others;
      const taken = other > index ? condition(this) : this.spendFuel();
      const [first, second] = other > index && this.random.chance(0.5) ? [next, other] : [other, next];
      this.lines.push(`br ${typed(taken)}, label %b${first}, label %b${second}`);
    }
  }

  /** Returns whether to jump back. */
  private spendFuel(): Value {
    this.fuel = this.binary('add nsw', this.fuel, splat(i32, -1));
    const hasFuel = this.compare('sgt', this.fuel, splat(i32, 0));
    return this.random.chance(0.5) ? hasFuel : this.binary('and', hasFuel, condition(this));
  }

  /** The key is cut down to a few values and then spread out, so that its cases are taken, dense or sparse. */
  private writeSwitch(fallback: number, targets: readonly number[]): void {
    const { random } = this;
    const type = integer(
      random.pick([8, 16, 32, 32, 64, this.has('odd-widths') ? 11 : 32, this.has('wide') ? 128 : 64]),
    );
    const stride = random.chance(0.6) ? 1n : random.bits(type.bits) | 1n;
    const first = BigInt(random.between(-9, 9));
    const source = random.chance(0.5) ? operand(this, type) : resize(this, this.hash, type.bits);
    const few = this.binary('and', source, splat(type, targets.length < 4 ? 7 : 15));
    const key = this.binary('add', this.binary('mul', few, splat(type, stride)), splat(type, first));
    let position = 0n;
    const cases = targets.map((target) => {
      position += random.pick([1n, 1n, 1n, 2n]);
      return `${typed(splat(type, first + position * stride))}, label %b${target}`;
    });
    this.lines.push(`switch ${typed(key)}, label %b${fallback} [ ${cases.join(' ')} ]`);
  }

  private writeExit(): void {
    const { signature, localBuffer } = this;
    for (const { type, address } of this.slots)
      this.hash = hashIn(this, this.hash, this.emit(type, `load ${type.name}, ${typed(address)}`));
    if (localBuffer)
      this.hash = hashIn(
        this,
        this.hash,
        this.emit(i64, `call i64 @host_hash(${typed(localBuffer)}, i64 ${bufferSize})`),
      );
    const total = `ptr ${this.program.symbol('hash')}`;
    this.lines.push(`store ${typed(hashIn(this, this.emit(i64, `load i64, ${total}`), this.hash))}, ${total}`);

    const alike = this.callees.filter((callee) => resultType(callee) === resultType(signature));
    const inTailPosition = alike.length > 0 && this.random.chance(0.5);
    const results = inTailPosition
      ? call(this, this.random.pick(alike))
      : signature.results.map((type) => operand(this, type));
    returnResults(this, signature, results);
  }
}
