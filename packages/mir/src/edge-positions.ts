import type { Block } from './instructions.js';

/** A list of up to this many blocks is searched faster than it is indexed. */
const SHORT = 32;

const indices = new WeakMap<readonly Block[], Map<Block, number>>();

/** `blocks.indexOf(block)`, without a search for each edge of a wide switch. A list may change between calls. */
export function positionIn(blocks: readonly Block[], block: Block): number {
  if (blocks.length <= SHORT) return blocks.indexOf(block);
  const known = indices.get(blocks)?.get(block);
  if (known !== undefined && blocks[known] === block) return known;
  const index = new Map<Block, number>();
  for (let position = 0; position < blocks.length; position++) index.set(blocks[position], position);
  indices.set(blocks, index);
  return index.get(block) ?? -1;
}
