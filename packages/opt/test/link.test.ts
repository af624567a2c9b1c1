import { Linkage, printFunction, printModule, verifyModule } from '@spillway/ir';
import { linkModules } from '@spillway/opt';
import { expect, test } from 'vitest';
import { optimizeChecked, parse } from './text.js';

function link(texts, options) {
  const module = linkModules(
    texts.map((text, index) => parse(text, `${'abc'[index]}.ll`)),
    options,
  );
  verifyModule(module);
  return module;
}

const returning = (linkage, name, value) => `define ${linkage} i32 @${name}() {\n  ret i32 ${value}\n}\n`;
const calling = (name, callee) => `define i32 @${name}() {\n  %v = call i32 @${callee}()\n  ret i32 %v\n}\n`;

test('each module keeps its own internal function, and an exported one keeps its name', () => {
  const module = link([
    returning('internal', 'x', 1) + calling('a', 'x'),
    returning('internal', 'x', 2) + calling('b', 'x'),
    returning('', 'x', 3),
  ]);
  optimizeChecked(module);
  expect(['a', 'b', 'x'].map((name) => /ret i32 (\d)/.exec(printFunction(module.find(name).body))[1])).toEqual([
    '1',
    '2',
    '3',
  ]);
});

test('a strong definition wins over a weak one, in either order', () => {
  const texts = [returning('weak', 'x', 1), returning('', 'x', 2)];
  for (const order of [texts, texts.toReversed()]) expect(printModule(link(order))).toContain('ret i32 2');
});

test('the largest common variable wins, with the strictest alignment', () => {
  const symbol = link(['@x = common global i32 0, align 32', '@x = common global i64 0, align 8']).find('x');
  expect([symbol.data.size, symbol.align]).toEqual([8, 32]);
});

test('two definitions are an error that names both places', () => {
  expect(() => link([returning('', 'x', 1), `\n\n${returning('', 'x', 2)}`])).toThrow(
    /b\.ll:3.*'x' is defined twice.*a\.ll:1/,
  );
});

test('what is not kept becomes internal, and undefined names stay external', () => {
  const texts = [`declare i32 @x()\n${calling('main', 'x')}`, `declare i32 @y()\n${calling('x', 'y')}`];
  const module = link(texts, { keep: (name) => name === 'main' });
  expect(['main', 'x', 'y'].map((name) => module.find(name).linkage)).toEqual([
    Linkage.External,
    Linkage.Internal,
    Linkage.External,
  ]);
});

test('locations and references in data are carried over', () => {
  const module = link(['declare i32 @x()\n@table = global ptr @x', `\n${returning('', 'x', 2)}`]);
  const { body } = module.find('x');
  const location = body.location(body.last(0));
  expect([module.locations.files[module.locations.file(location)], module.locations.line(location)]).toEqual([
    'b.ll',
    3,
  ]);
  expect(module.find('table').data.references[0].target).toBe(body.symbol);
});

test('an alias keeps a weak definition that has lost its name', () => {
  const library = `${returning('weak', 'x', 1)}@fallback = alias i32 (), ptr @x`;
  const module = link([library, `declare i32 @fallback()\n${calling('x', 'fallback')}`]);
  expect(printFunction(module.find('fallback').alias.target.body)).toMatch(/internal[^]*ret i32 1/);
  expect(printFunction(module.find('x').body)).toContain('call i32 @fallback');
});

test('a weak definition is not dropped because its equal could have been', () => {
  const module = optimizeChecked(link([returning('linkonce_odr', 'x', 1), returning('weak_odr', 'x', 1)]));
  expect(module.find('x').isDefined).toBe(true);
});
