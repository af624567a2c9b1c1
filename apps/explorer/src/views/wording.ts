export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** An estimate, to the three digits that mean anything. */
export function rounded(figure: number): string {
  return figure.toLocaleString('en', {
    maximumSignificantDigits: 3,
    notation: figure >= 1e6 && figure < Infinity ? 'scientific' : 'standard',
  });
}
