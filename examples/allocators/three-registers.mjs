// Allocates for a made-up machine with the registers A, B and C. It needs no x86-64 package:
//   npm install @spillway/mir @spillway/alloc-linear && node three-registers.mjs
import { linear } from '@spillway/alloc-linear';
import { applyAllocation, countAllocation, parseFunction, printFunction } from '@spillway/mir';

const [A, B, C] = [0, 1, 2];
const registers = {
  names: ['A', 'B', 'C'],
  classes: [{ name: 'general', order: [A, B, C], spare: [] }],
  calleeSaved: 1 << C,
};
const syntax = { registerNames: registers.names };

// With no table of opcodes, any word is one. Four values are live in the loop, which is one too many.
const fn = parseFunction(
  `function scaled_power {
  start:
    A, B, C = entry
    %base = copy A
    %exponent = copy B
    %scale = copy C
    %result = set 1
    jump -> loop
  loop: frequency 10
    multiply inout %result, %base?
    subtract inout %exponent, 1
    branch_if_positive %exponent -> loop 0.9, done
  done:
    multiply inout %result, %scale?
    A = copy %result
    return A {return}
  }`,
  syntax,
);

const allocation = linear.allocate(fn, registers);
const { spills, reloads } = countAllocation(fn, allocation).weighted;
applyAllocation(fn, allocation);
console.log(printFunction(fn, syntax));
console.log(`executed: ${spills} spill, ${reloads} reload`);
