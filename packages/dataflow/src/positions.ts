/** Each instruction, and the label of each block, takes `Count` positions. Edits go ahead of `Read`. */
export enum Phase {
  /** Uses are read, and early clobbers written. */
  Read,
  Clobber,
  Write,
  Done,
  Count,
}

/** The first position of the instruction that a position belongs to. */
export function gapBefore(position: number): number {
  return position & -Phase.Count;
}
