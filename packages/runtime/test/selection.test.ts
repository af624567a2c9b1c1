import { verifyModule } from '@spillway/ir';
import { MachineModule, SymbolKind } from '@spillway/mir';
import { machineFunctionFor, runtimeFor, runtimeNames } from '@spillway/runtime';
import { expect, test } from 'vitest';

const filesFor = (...args: Parameters<typeof runtimeFor>) => runtimeFor(...args).modules.map(({ name }) => name);

test('a part is read only when something needs it', () => {
  expect(filesFor(['strlen'])).toEqual(['strings.tc']);
  expect(filesFor(['sqrt'])).toEqual(['maths-f64.ll', 'maths-f80.ll']);
  expect(filesFor(['exp', 'pow'])).not.toContain('trigonometry.tc');
  expect(filesFor(['calloc'])).toEqual(['heap.tc', 'memory.tc']);
  expect(filesFor(['calloc'], (name) => name === 'malloc')).toEqual(['borrowed-heap.tc', 'memory.tc']);
});

test('every name on offer has one definition, in a sound module or as machine code', () => {
  const { modules } = runtimeFor(runtimeNames());
  modules.forEach(verifyModule);
  const machine = new MachineModule('test');
  for (const name of runtimeNames()) {
    const inModules = modules.filter((module) => module.find(name)?.isDefined).length;
    const asCode = machineFunctionFor(machine.addSymbol(name, SymbolKind.Code), machine) === undefined ? 0 : 1;
    expect(inModules + asCode, name).toBe(1);
  }
});
