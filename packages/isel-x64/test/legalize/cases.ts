/**
 * Bodies of `void f(ptr %in, ptr %out)`, one for each operation and type. `driver.c` fills `%in` with hard operands.
 * No case has undefined behaviour or shows the bits of a NaN, so any two right compilers store the same bytes.
 */

export interface Case {
  name: string;
  body: string;
}

const FLOATS = { float: 32, double: 64, x86_fp80: 80 };

/** A type such as `i24` or `4xfloat`. */
class Shape {
  lanes;
  element;
  bits;

  constructor(name) {
    const [, lanes, element] = /^(?:(\d+)x)?(.*)$/.exec(name);
    this.lanes = Number(lanes ?? 0);
    this.element = element;
    this.bits = FLOATS[element] ?? Number(element.slice(1));
  }

  get isFloat() {
    return this.element in FLOATS;
  }

  /** How an intrinsic's name ends. */
  get suffix() {
    return (this.lanes ? `v${this.lanes}` : '') + (this.isFloat ? `f${this.bits}` : this.element);
  }

  of(element) {
    return new Shape(this.lanes ? `${this.lanes}x${element}` : element);
  }

  each(lane) {
    if (!this.lanes) return `${lane(0)}`;
    return `<${Array.from({ length: this.lanes }, (_, index) => `${this.element} ${lane(index)}`).join(', ')}>`;
  }

  all(value) {
    return this.each(() => (this.isFloat ? value : BigInt.asIntN(this.bits, BigInt(value))));
  }

  toString() {
    return this.lanes ? `<${this.lanes} x ${this.element}>` : this.element;
  }
}

/** Defines `%name` from the input numbered `index`. An odd integer is truncated, so that its container is dirty. */
function input(name, type, index) {
  const region = { float: 1, double: 2, x86_fp80: 3 }[type.element] ?? 0;
  const address = `%${name}.at = getelementptr i8, ptr %in, i64 ${1024 * region + 256 * index}\n`;
  if (type.isFloat || type.bits % 8 === 0) return `${address}%${name} = load ${type}, ptr %${name}.at, align 16\n`;
  const whole = type.of(`i${8 * Math.ceil(type.bits / 8)}`);
  return `${address}%${name}.whole = load ${whole}, ptr %${name}.at, align 1
    %${name} = trunc ${whole} %${name}.whole to ${type}\n`;
}

/** Stores `%r`. */
function output(type) {
  if (type.isFloat) {
    return `%r.nan = fcmp uno ${type} %r, %r
      %r.out = select ${type.of('i1')} %r.nan, ${type} zeroinitializer, ${type} %r
      store ${type} %r.out, ptr %out, align 1`;
  }
  if (type.bits % 8 === 0) return `store ${type} %r, ptr %out, align 1`;
  const whole = type.of(`i${8 * Math.ceil(type.bits / 8)}`);
  return `%r.out = sext ${type} %r to ${whole}\nstore ${whole} %r.out, ptr %out, align 1`;
}

/** `code` computes `%r` of type `result` from `%a`, `%b` and `%c` of `type`. */
function make(name, type, code, result = type): Case {
  const inputs = ['a', 'b', 'c'].map((each, index) => (code.includes(`%${each}`) ? input(each, type, index) : ''));
  return { name: `${name} ${type}`, body: `${inputs.join('')}${code}\n${output(result)}` };
}

function intrinsic(name, type, args, result = `${type}`) {
  return `call ${result} @llvm.${name}.${type.suffix}(${args.map((each) => (each.includes(' ') ? each : `${type} ${each}`))})`;
}

const shape = (name) => new Shape(name);
const shapes = (names) => names.split(' ').map(shape);
const words = (text) => text.split(' ');

function integerCases(type): Case[] {
  const { bits } = type;
  const mask = type.of('i1');
  const width = bits === 1 ? '1' : bits;
  const uniform = type.lanes
    ? `shufflevector ${type} %m, ${type} poison, ${type.of('i32')} zeroinitializer`
    : undefined;
  const amounts = [...new Set([0, 1, bits >> 1, 64, 70, bits - 1])].filter((amount) => amount < bits);
  return [
    ...words('add sub mul and or xor').map((op) => make(op, type, `%r = ${op} ${type} %a, %b`)),
    ...(type.lanes || ![8, 32, 64].includes(type.bits) ? [] : [2, 7, 9, 17, 24, 31, 45, 100, -3]).map((factor) =>
      make(`times ${factor}`, type, `%r = mul ${type} %a, ${factor}`),
    ),
    ...words('eq ne slt sle sgt sge ult ule ugt uge').map((test) =>
      make(test, type, `%r = icmp ${test} ${type} %a, %b`, mask),
    ),
    ...(type.lanes || type.bits !== 64 ? [] : [-7, 0xffffffff]).map((term) =>
      make(`low half of a sum with ${term}`, type, `%s = add i64 %a, ${term}\n%r = and i64 %s, 4294967295`),
    ),
    make(
      'masked merge',
      type,
      `%n = xor ${type} %c, ${type.all(-1)}\n%x = and ${type} %a, %c\n%y = and ${type} %n, %b\n%r = or ${type} %y, %x`,
    ),
    ...words('slt ule').map((test) => make(`${test} 0`, type, `%r = icmp ${test} ${type} %a, zeroinitializer`, mask)),
    make('select', type, `%m = icmp sle ${type} %a, %b\n%r = select ${mask} %m, ${type} %c, ${type} %a`),
    ...words('shl lshr ashr').flatMap((op) => [
      make(op, type, `%m = urem ${type} %b, ${type.all(width)}\n%r = ${op} ${type} %a, %m`),
      make(`${op} by each`, type, `%r = ${op} ${type} %a, ${type.each((lane) => (3 * lane + 1) % bits)}`),
      ...amounts.map((amount) => make(`${op} ${amount}`, type, `%r = ${op} ${type} %a, ${type.all(amount)}`)),
      ...(uniform
        ? [
            make(
              `${op} by one`,
              type,
              `%m = urem ${type} %b, ${type.all(width)}\n%n = ${uniform}\n%r = ${op} ${type} %a, %n`,
            ),
          ]
        : []),
    ]),
    ...words('smin smax umin umax uadd.sat sadd.sat usub.sat ssub.sat').map((op) =>
      make(op, type, `%r = ${intrinsic(op, type, ['%a', '%b'])}`),
    ),
    ...words('abs ctlz cttz').map((op) => make(op, type, `%r = ${intrinsic(op, type, ['%a', 'i1 false'])}`)),
    ...words(bits % 16 ? 'ctpop bitreverse' : 'ctpop bitreverse bswap').map((op) =>
      make(op, type, `%r = ${intrinsic(op, type, ['%a'])}`),
    ),
    ...words('fshl fshr').flatMap((op) => [
      // LLVM 19 cannot compile this beyond 128 bits.
      ...(bits > 128 ? [] : [make(op, type, `%r = ${intrinsic(op, type, ['%a', '%b', '%c'])}`)]),
      make(`${op} 3`, type, `%r = ${intrinsic(op, type, ['%a', '%b', `${type} ${type.all(3)}`])}`),
    ]),
    ...words('uadd sadd usub ssub umul smul').map((op) => {
      const pair = `{ ${type}, ${mask} }`;
      const code = `%p = ${intrinsic(`${op}.with.overflow`, type, ['%a', '%b'], pair)}
        %v = extractvalue ${pair} %p, 0
        %o = extractvalue ${pair} %p, 1
        %n = xor ${type} %v, ${type.all(-1)}
        %r = select ${mask} %o, ${type} %n, ${type} %v`;
      return make(`${op}.with.overflow`, type, code);
    }),
  ];
}

function divisionCases(type): Case[] {
  const top = 1n << BigInt(type.bits - 1);
  const divisors = [1n, 2n, 3n, 7n, 10n, 14n, 16n, 641n, -2n, -7n, top - 1n, top, top + 5n].filter(
    (divisor) => ![0n, -1n].includes(BigInt.asIntN(type.bits, divisor)),
  );
  return words('udiv sdiv urem srem').flatMap((op) => [
    make(
      op,
      type,
      `%h = ashr ${type} %b, ${type.all(type.bits >> 2)}
      %n = add ${type} %h, ${type.all(1)}
      %bad = icmp ule ${type} %n, ${type.all(1)}
      %d = select ${type.of('i1')} %bad, ${type} ${type.all(3)}, ${type} %h
      %r = ${op} ${type} %a, %d`,
    ),
    ...(type.bits > 128 ? [] : divisors).map((divisor) =>
      make(`${op} ${divisor}`, type, `%r = ${op} ${type} %a, ${type.all(divisor)}`),
    ),
    ...(op.endsWith('div') ? [12, -6] : []).map((divisor) =>
      make(
        `${op} exact ${divisor}`,
        type,
        `%m = ${op.replace('div', 'rem')} ${type} %a, ${type.all(divisor)}
        %n = sub ${type} %a, %m
        %r = ${op} exact ${type} %n, ${type.all(divisor)}`,
      ),
    ),
  ]);
}

function floatCases(type): Case[] {
  const mask = type.of('i1');
  return [
    ...words('fadd fsub fmul fdiv frem').map((op) => make(op, type, `%r = ${op} ${type} %a, %b`)),
    make('fneg', type, `%r = fneg ${type} %a`),
    ...words('fabs sqrt floor').map((op) => make(op, type, `%r = ${intrinsic(op, type, ['%a'])}`)),
    make('copysign', type, `%r = ${intrinsic('copysign', type, ['%a', '%b'])}`),
    // Adding zero hides the sign of a zero, which these may choose.
    ...words('minnum maxnum').map((op) =>
      make(op, type, `%m = ${intrinsic(op, type, ['%a', '%b'])}\n%r = fadd ${type} %m, zeroinitializer`),
    ),
    ...words('false oeq ogt oge olt ole one ord uno ueq ugt uge ult ule une true').flatMap((test) => [
      make(test, type, `%r = fcmp ${test} ${type} %a, %b`, mask),
      make(`select ${test}`, type, `%m = fcmp ${test} ${type} %a, %b\n%r = select ${mask} %m, ${type} %a, ${type} %b`),
    ]),
    ...['zeroinitializer, T %b', '%b, T zeroinitializer'].map((choices) =>
      make(
        `select ${choices}`,
        type,
        `%m = fcmp ole ${type} %a, %b\n%r = select ${mask} %m, ${type} ${choices.replace('T', type)}`,
      ),
    ),
    ...[3, 4, 96, 144, 264, 504, 516, 60, 897].map((classes) =>
      make(
        `is.fpclass ${classes}`,
        type,
        `%r = ${intrinsic('is.fpclass', type, ['%a', `i32 ${classes}`], mask)}`,
        mask,
      ),
    ),
  ];
}

function conversionCases(from, to): Case[] {
  const cast = (op) => make(`${op} to ${to}`, from, `%r = ${op} ${from} %a to ${to}`, to);
  if (from.isFloat === to.isFloat) {
    if (from.bits === to.bits) return [];
    return words(
      from.isFloat ? (from.bits < to.bits ? 'fpext' : 'fptrunc') : from.bits < to.bits ? 'zext sext' : 'trunc',
    ).map(cast);
  }
  // Beyond 128 bits LLVM 19 gets these wrong, so rounding.test.ts has them.
  if (to.isFloat) return from.bits > 128 && to.bits !== 64 ? [] : words('sitofp uitofp').map(cast);
  return words('fptosi fptoui').map((op) => {
    const double = from.of('double');
    const widened = from.element === 'double' ? 'bitcast' : from.element === 'float' ? 'fpext' : 'fptrunc';
    const limit = 2 ** (op === 'fptosi' ? to.bits - 1 : to.bits);
    const bound = (value) => double.all(`0x${new BigUint64Array(Float64Array.of(value).buffer)[0].toString(16)}`);
    const code = `%d = ${widened} ${from} %a to ${double}
      %low = fcmp ogt ${double} %d, ${bound(op === 'fptosi' ? -limit : -1)}
      %high = fcmp olt ${double} %d, ${bound(limit)}
      %fits = and ${from.of('i1')} %low, %high
      %x = select ${from.of('i1')} %fits, ${from} %a, ${from} zeroinitializer
      %r = ${op} ${from} %x to ${to}`;
    return make(`${op} to ${to}`, from, code, to);
  });
}

function conversionsAmong(names, lanes = 0) {
  const types = shapes(names).map((type) => (lanes ? new Shape(`${lanes}x${type}`) : type));
  return types.flatMap((from) => types.flatMap((to) => conversionCases(from, to)));
}

function shuffleCases(type): Case[] {
  const { lanes } = type;
  let seed = lanes * type.bits;
  const random = (bound) => (seed = (seed * 48271) % 2147483647) % bound;
  const patterns = [
    (lane) => lane,
    () => 0,
    () => lanes - 1,
    (lane) => lanes - 1 - lane,
    (lane) => lane ^ 1,
    (lane) => lane >> 1,
    (lane) => 2 * lane,
    (lane) => 2 * lane + 1,
    (lane) => lane + 1,
    (lane) => lane + (lanes >> 1),
    (lane) => 3 * lane,
    (lane) => (lane >> 1) + (lane % 2) * lanes,
    (lane) => lane + (lane % 2) * lanes,
    (lane) => lane || lanes,
    () => random(lanes),
    () => random(2 * lanes),
    () => random(2 * lanes),
    () => random(2 * lanes),
  ];
  return [...new Set([lanes, Math.max(lanes >> 1, 1), 2 * lanes])].flatMap((count) =>
    patterns.map((pattern, index) => {
      const result = shape(`${count}x${type.element}`);
      const mask = result.of('i32').each((lane) => Math.abs(pattern(lane)) % (2 * lanes));
      return make(
        `shuffle ${index} to ${count}`,
        type,
        `%r = shufflevector ${type} %a, ${type} %b, ${result.of('i32').toString()} ${mask}`,
        result,
      );
    }),
  );
}

function laneCases(type): Case[] {
  const { lanes, element } = type;
  const scalar = new Shape(element);
  const variable = `%w = load i8, ptr %in\n%i = urem i8 %w, ${lanes}\n`;
  const build = Array.from(
    { length: lanes },
    (_, lane) => `%s${lane} = extractelement ${type} %a, i32 ${(5 * lane + 1) % lanes}
    %${lane === lanes - 1 ? 'r' : `v${lane}`} = insertelement ${type} ${lane ? `%v${lane - 1}` : 'poison'}, ${element} %s${lane}, i32 ${lane}`,
  );
  const bits = shape(`i${lanes * type.bits}`);
  return [
    ...[...new Set([0, 1 % lanes, lanes >> 1, lanes - 1, '%i'])].flatMap((index) => [
      make(`extract ${index}`, type, `${variable}%r = extractelement ${type} %a, i8 ${index}`, scalar),
      make(
        `insert ${index}`,
        type,
        `${variable}%s = extractelement ${type} %b, i32 0\n%r = insertelement ${type} %a, ${element} %s, i8 ${index}`,
      ),
    ]),
    make('build', type, build.join('\n')),
    make('bitcast to integer', type, `%r = bitcast ${type} %a to i${bits.bits}`, bits),
    make(`bitcast to ${type}`, bits, `%r = bitcast i${bits.bits} %a to ${type}`, type),
    ...(type.isFloat ? [] : words('add mul and or xor smin umax')).map((op) =>
      make(`reduce ${op}`, type, `%r = ${intrinsic(`vector.reduce.${op}`, type, ['%a'], element)}`, scalar),
    ),
    ...(type.isFloat
      ? [
          make(
            'reduce fadd',
            type,
            `%r = ${intrinsic('vector.reduce.fadd', type, [`${element} 1.0`, '%a'], element)}`,
            scalar,
          ),
        ]
      : []),
  ];
}

/** Products of extended values, which have shorter forms. */
function productCases(narrow, wide): Case[] {
  return [
    ['zext', 'zext'],
    ['sext', 'sext'],
    ['zext', 'sext'],
  ].map(([first, second]) =>
    make(
      `mul ${first} ${second} to ${wide}`,
      narrow,
      `%x = ${first} ${narrow} %a to ${wide}
      %y = ${second} ${narrow} %b to ${wide}
      %r = mul ${wide} %x, %y`,
      wide,
    ),
  );
}

/** The trees that stand for one SSE2 instruction, and near misses that must not. */
function idiomCases(narrow): Case[] {
  const wide = narrow.of('i32');
  const half = 2 ** (narrow.bits - 1);
  const extended = (op) => `%x = ${op} ${narrow} %a to ${wide}\n%y = ${op} ${narrow} %b to ${wide}\n`;
  const truncated = `\n%r = trunc ${wide} %w to ${narrow}`;
  const limit = (op, value, bound) => intrinsic(op, wide, [value, `${wide} ${wide.all(bound)}`]);
  return [
    ...[
      [-half, half - 1],
      [0, 2 * half - 1],
      [0, half - 1],
    ].flatMap(([low, high]) => [
      make(
        `max then min ${low} ${high}`,
        wide,
        `%m = ${limit('smax', '%a', low)}\n%w = ${limit('smin', '%m', high)}${truncated}`,
        narrow,
      ),
      make(
        `max then umin ${low} ${high}`,
        wide,
        `%m = ${limit('smax', '%a', low)}\n%w = ${limit('umin', '%m', high)}${truncated}`,
        narrow,
      ),
      make(
        `min then max ${low} ${high}`,
        wide,
        `%m = ${limit('smin', '%a', high)}\n%w = ${limit('smax', '%m', low)}${truncated}`,
        narrow,
      ),
    ]),
    ...words('zext sext').flatMap((op) => [
      ...['%y', wide.all(40000), wide.all(-300), wide.all(24)].map((factor) =>
        make(
          `${op} high product by ${factor}`,
          narrow,
          `${extended(op)}%p = mul ${wide} %x, ${factor}\n%w = lshr ${wide} %p, ${wide.all(16)}${truncated}`,
        ),
      ),
      ...[1, 2].map((bias) =>
        make(
          `${op} average ${bias}`,
          narrow,
          `${extended(op)}%p = add ${wide} %x, ${wide.all(bias)}
        %s = add ${wide} %p, %y
        %w = lshr ${wide} %s, ${wide.all(1)}${truncated}`,
        ),
      ),
      ...words('smin smax umin umax').map((choice) =>
        make(`${op} ${choice}`, narrow, `${extended(op)}%r = ${intrinsic(choice, wide, ['%x', '%y'])}`, wide),
      ),
      make(
        `${op} distance`,
        narrow,
        `${extended(op)}%d = sub ${wide} %x, %y\n%r = ${intrinsic('abs', wide, ['%d', 'i1 false'])}`,
        wide,
      ),
    ]),
    ...[8, 9, 14, 2 ** 31 - 1].map((factor) =>
      make(`times ${factor}`, wide, `%r = mul ${wide} %a, ${wide.all(factor)}`),
    ),
  ];
}

const laneTypes = shapes(
  '1xi64 2xi8 4xi8 16xi8 4xi16 8xi16 3xi32 4xi32 8xi32 2xi64 4xi1 16xi1 3xi5 2xfloat 4xfloat 4xdouble',
);

export const cases: Record<string, Case[]> = {
  integers: shapes('i1 i3 i16 i33 i72 i128 i200').flatMap(integerCases),
  division: shapes('i5 i8 i32 i64 i100 i192').flatMap(divisionCases),
  floats: shapes('float double x86_fp80').flatMap(floatCases),
  conversions: conversionsAmong('i1 i8 i24 i32 i64 i72 i128 i192 float double x86_fp80'),
  products: [
    ['i64', 'i128'],
    ['4xi8', '4xi32'],
    ['8xi16', '8xi32'],
    ['2xi32', '2xi64'],
  ].flatMap((pair) => productCases(...shapes(pair.join(' ')))),
  'integer vectors': shapes('4xi1 16xi8 2xi16 3xi32 4xi64').flatMap(integerCases),
  'vector division': shapes('4xi8 8xi16 4xi32').flatMap(divisionCases),
  'float vectors': shapes('2xfloat 4xdouble').flatMap(floatCases),
  'vector conversions': [2, 8].flatMap((lanes) => conversionsAmong('i1 i8 i16 i32 i64 float double', lanes)),
  idioms: shapes('4xi8 8xi16').flatMap(idiomCases),
  shuffles: shapes('4xi8 16xi8 8xi16 3xi32 4xfloat 2xi64 4xi1').flatMap(shuffleCases),
  lanes: laneTypes.flatMap(laneCases),
};
