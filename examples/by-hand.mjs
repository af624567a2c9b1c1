// A compiler put together from the passes, as someone who installs them one at a time would write it.
import { readFileSync, writeFileSync } from 'node:fs';
import { irc as allocator } from '@spillway/alloc-coloring';
import { ElfWriter } from '@spillway/emit-elf';
import { parseLlvm } from '@spillway/front-llvm';
import { layOutBlocks, layOutFrame, legalizeFunction, ModuleSymbols, selectInstructions } from '@spillway/isel-x64';
import { applyAllocation } from '@spillway/mir';
import { leaveSsa } from '@spillway/out-of-ssa';
import { registerFile } from '@spillway/x64';

const [input, output] = process.argv.slice(2);
const module = parseLlvm(readFileSync(input));
const symbols = new ModuleSymbols(module);
const writer = new ElfWriter(symbols.machine);
for (const ir of module.functions) {
  const fn = selectInstructions(legalizeFunction(ir), symbols);
  leaveSsa(fn, allocator.input);
  applyAllocation(fn, allocator.allocate(fn, registerFile({ framePointer: fn.frame.hasPointer })));
  layOutFrame(fn);
  layOutBlocks(fn);
  writer.addFunction(fn);
}
writeFileSync(output, writer.finish());
console.log(allocator.name);
