import { parseFunction, printFunction, verifyFunction, type MachineFunction } from '@spillway/mir';
import { optimizeAfterAllocation, optimizeBeforeAllocation } from '@spillway/peephole';
import { Condition, opcodeName, opcodeNamed, registerNames } from '@spillway/x64';

const syntax = {
  registerNames,
  opcodeName,
  opcodeNamed: (name: string) => (opcodeNamed(name) < 0 ? undefined : opcodeNamed(name)),
};

/** Reads a body whose lines may be parted by semicolons. `if L` stands for a condition's variant. */
export function parse(body: string, symbol = 0): MachineFunction {
  const lines = body
    .replaceAll(/\bif (\w+)/g, (_, name: keyof typeof Condition) => `variant ${Condition[name]}`)
    .split(/;\s*|\n/);
  const properties = lines.filter((line) => line.startsWith('.'));
  const code = lines.filter((line) => !line.startsWith('.'));
  return parseFunction(
    ['mir 1', `function f symbol ${symbol} {`, ...properties, 'b0:', ...code, '}'].join('\n'),
    syntax,
  );
}

export function print(fn: MachineFunction): string {
  return printFunction(fn, syntax);
}

/** What follows `b0:`, as the printer spells it. */
function bodyOf(fn: MachineFunction): string {
  return print(fn).replace(/^[^]*?\nb0:/, '');
}

export function canonical(body: string): string {
  return bodyOf(parse(body));
}

export function afterAllocation(body: string) {
  const [fn, fired] = [parse(body), new Array<string>()];
  optimizeAfterAllocation(fn, (rule) => fired.push(rule));
  verifyFunction(fn, { allocated: true, syntax });
  return { text: bodyOf(fn), fired };
}

/** The pass sees each block run `heat` times as often as the text says. */
export function beforeAllocation(body: string, heat = 16) {
  const [fn, fired] = [parse(body), new Array<string>()];
  const written = fn.frequencies.splice(0);
  fn.frequencies.push(...written.map((frequency) => heat * frequency));
  optimizeBeforeAllocation(fn, (rule) => fired.push(rule));
  fn.frequencies.splice(0, written.length, ...written);
  verifyFunction(fn, { ssa: true, syntax });
  return { text: bodyOf(fn), fired };
}
