import { createContext, Script } from 'node:vm';
import { allocatorNames, compile } from '@spillway/compiler';
import type { Subject } from './subject.js';

// Only `vm` can interrupt synchronous code, and so turn a pass that never ends into a failure.
const watched = createContext({ work: undefined });
const callWork = new Script('work()');
const patience = 100_000;

/** Spillway in this process, which spares a matrix or a fuzzer the start-up of one for each case. */
export const spillway: Subject = {
  allocators: allocatorNames,
  compile(source, { assembler, ...options }) {
    const output = assembler === 'nasm' ? 'nasm' : 'object';
    watched.work = () => compile(source, { ...options, output, check: true }).bytes;
    return callWork.runInContext(watched, { timeout: patience });
  },
};
