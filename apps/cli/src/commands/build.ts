import { Failure } from '../errors.js';
import { isSameFile, readInput, writeOutput } from '../files.js';
import type { Invocation } from '../options/invocation.js';
import { stemOf, type Program } from '../program.js';
import { report } from '../terminal.js';

/** The path to write to, unless that would destroy an input. */
export function outputPath({ output, files }: Invocation, otherwise: string): string {
  const path = output ?? otherwise;
  if (files.some((file) => isSameFile(file.path, path)))
    throw new Failure(`the output would overwrite the input ${path}`);
  return path;
}

/** Compiles, and links unless `-c` or `-S` says not to. */
export function build(program: Program, invocation: Invocation): void {
  const { stop } = invocation;
  if (stop === undefined) return program.link(outputPath(invocation, 'a.out'));
  const { groups } = program;
  for (const part of program.parts) {
    const { file, linkerInput } = part;
    const sources = groups.get(part);
    if (file.language === 'linker') {
      if (!file.path.startsWith('-') && !invocation.wholeProgram)
        report('warning', `${file.path} is not used, since nothing is linked`);
      continue;
    }
    const path = outputPath(invocation, `${stemOf(file)}${stop === 'object' ? '.o' : '.asm'}`);
    if (sources !== undefined)
      writeOutput(path, stop === 'object' ? program.object(sources) : program.compile(sources, { output: 'nasm' }));
    else if (linkerInput !== undefined) writeOutput(path, readInput(linkerInput));
  }
}
