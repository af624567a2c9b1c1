// A compiler for a little Lisp of integers, from its text to a Linux executable, through the IR builder.
// With @spillway/compiler and @spillway/ir installed: node lisp.mjs numbers.lisp numbers && ./numbers
import { readFileSync, writeFileSync } from 'node:fs';
import { compile } from '@spillway/compiler';
import { Builder, i32, i64, IntegerPredicate, Linkage, Module, Op, ptr, signature } from '@spillway/ir';

const arithmetic = new Map(Object.entries({ '+': Op.Add, '-': Op.Sub, '*': Op.Mul, '/': Op.SDiv, '%': Op.SRem }));
const comparisons = new Map(Object.entries({ '=': IntegerPredicate.Eq, '<': IntegerPredicate.Slt }));

/** Text to nested arrays of words. */
function read(text) {
  const open = [[]];
  for (const token of text.match(/[()]|[^\s()]+/g) ?? []) {
    if (token === '(') open.push([]);
    else open.at(token === ')' ? -2 : -1).push(token === ')' ? open.pop() : token);
  }
  return open[0];
}

/** Adds the code of an expression, and gives its value. `names` maps parameters to theirs. */
function generate(builder, form, names) {
  const { fn } = builder;
  if (!Array.isArray(form)) return names.get(form) ?? fn.integer(i64, BigInt(form));
  const [head, ...rest] = form;
  if (head === 'if') return generateIf(builder, rest, names);
  const values = rest.map((each) => generate(builder, each, names));
  if (arithmetic.has(head)) return values.reduce((left, right) => builder.binary(arithmetic.get(head), left, right));
  if (comparisons.has(head)) return builder.cast(Op.ZExt, builder.icmp(comparisons.get(head), ...values), i64);
  const callee = fn.module.find(head);
  if (callee === undefined) throw new Error(`${head} is not defined`);
  return builder.call(callee, values);
}

/** The result goes through a variable, which spares us phis: the optimiser puts it in a register. */
function generateIf(builder, [condition, ...sides], names) {
  const { fn } = builder;
  const result = builder.local(i64);
  const starts = [fn.addBlock('then'), fn.addBlock('else')];
  const end = fn.addBlock('end');
  builder.branch(builder.icmp(IntegerPredicate.Ne, generate(builder, condition, names), fn.zero(i64)), ...starts);
  for (const [index, side] of sides.entries()) {
    builder.store(result, generate(builder.atEnd(starts[index]), side, names));
    builder.jump(end);
  }
  return builder.atEnd(end).load(i64, result);
}

function define(module, [, [name, ...parameters], body]) {
  const types = parameters.map(() => i64);
  const fn = module.defineFunction(name, signature(i64, types), Linkage.Internal);
  const names = new Map(parameters.map((parameter, index) => [parameter, fn.parameters[index]]));
  const builder = new Builder(fn);
  builder.return(generate(builder, body, names));
}

/** Each form that is no definition has its value printed. */
function translate(forms) {
  const module = new Module('lisp');
  const printf = module.declareFunction('printf', signature(i32, [ptr], { variadic: true }));
  const main = new Builder(module.defineFunction('main', signature(i32, [])));
  const format = main.fn.global(module.defineString('%ld\n'));
  for (const form of forms) {
    if (form[0] === 'define') define(module, form);
    else main.call(printf, [format, generate(main, form, new Map())]);
  }
  main.return(main.fn.zero(i32));
  return module;
}

const [input, output] = process.argv.slice(2);
const { bytes } = compile(translate(read(readFileSync(input, 'utf8'))), { output: 'executable' });
writeFileSync(output, bytes, { mode: 0o755 });
