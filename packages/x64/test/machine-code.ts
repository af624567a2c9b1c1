/** Builds finished machine functions by hand, for the tests of this package and of both emitters. */
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Anchor, MachineFunction, Role, SymbolKind } from '@spillway/mir';
import { opcodeNamed, registerNames } from '@spillway/x64';
import { afterAll } from 'vitest';

export class Code {
  constructor(module, name, attributes = {}) {
    this.symbol = typeof name === 'string' ? module.addSymbol(name, SymbolKind.Code) : name;
    Object.assign(this.symbol, attributes);
    this.fn = new MachineFunction(this.symbol.name, this.symbol.id);
    this.start(this.fn.addBlock());
  }

  /** Goes on in `block`, which comes next in the layout. */
  start(block) {
    this.block = block;
    this.fn.layout.push(block);
    return this;
  }

  /** `add('mov.rm64', 'rax', { base: 'rdi', displacement: 8 })` */
  add(name, registers = '', more = {}) {
    const { fn } = this;
    const number = (register) => registerNames.indexOf(register);
    const instruction = fn.create(typeof name === 'string' ? opcodeNamed(name) : name, more.traits);
    for (const register of registers.split(' ').filter(Boolean)) fn.addOperand(instruction, number(register), Role.Use);
    if (more.base) fn.addOperand(instruction, number(more.base), Role.Use | Role.Base);
    if (more.index) fn.addOperand(instruction, number(more.index), Role.Use | Role.Index);
    const anchor = more.anchor ?? (more.symbol ? Anchor.Symbol : Anchor.None);
    fn.setAddress(instruction, anchor, more.symbol?.id ?? 0, more.displacement, more.scale);
    const value = BigInt(more.immediate ?? 0);
    fn.setImmediate(instruction, Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n)));
    fn.setVariant(instruction, more.condition ?? 0);
    fn.setLocation(instruction, more.line ?? 0);
    fn.insert(instruction, this.block);
    return this;
  }

  jump(target, condition) {
    if (!this.fn.successors[this.block].includes(target)) this.fn.addEdge(this.block, target);
    return this.add(condition === undefined ? 'jmp.label' : 'jcc.label', '', { immediate: target, condition });
  }

  fallInto(block) {
    this.fn.addEdge(this.block, block);
    return this.start(block);
  }
}

/** A function that returns `value`. */
export function returning(module, name, value, attributes = {}) {
  return new Code(module, name, attributes).add('mov.ri32', 'rax', { immediate: value }).add('ret');
}

export function variable(
  module,
  name,
  { kind = SymbolKind.Data, bytes = [], size = 4, references = [], ...rest } = {},
) {
  const contents = { size, bytes: Uint8Array.from(bytes), references };
  return Object.assign(module.addSymbol(name, kind), { contents, align: 4 }, rest);
}

export function emit(Writer, module, codes, options) {
  const writer = new Writer(module, options);
  for (const { fn } of codes) writer.addFunction(fn);
  return writer.finish();
}

/** Locations that are their own line numbers, in one file. */
export function linesOf(file) {
  return { files: [file], file: () => 0, line: (location) => location, column: () => 1 };
}

/** A folder to run tools in, which goes when the tests are over. */
export function workshop() {
  const cwd = mkdtempSync(join(tmpdir(), 'spillway-emit-'));
  afterAll(() => rmSync(cwd, { recursive: true }));
  const options = { cwd, encoding: 'utf8', stdio: 'pipe', timeout: 60_000, maxBuffer: 1 << 28 };
  return {
    path: (name) => join(cwd, name),
    write: (name, contents) => writeFileSync(join(cwd, name), contents, { mode: 0o755 }),
    run: (tool, ...parameters) => execFileSync(tool, parameters, options),
    status: (program) => spawnSync(join(cwd, program), options).status,
  };
}
