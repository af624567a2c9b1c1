/** How many bits it takes to write a number that is not negative. Zero takes none. */
export function bitLength(number: bigint): number {
  return number === 0n ? 0 : number.toString(2).length;
}
