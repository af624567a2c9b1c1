/** Names as LLVM writes them. Every listing uses this one spelling, so a value can be found in any of them. */

/** Matches a name after its `%` or `@`. */
export const NAME = String.raw`(?:"[^"]*"|[-\w.$]+)`;

export function spell(name: string): string {
  if (/^[-\w.$]+$/.test(name)) return name;
  const escape = (character: string): string => `\\${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `"${name.replace(/["\\\0-\x1f]/g, escape)}"`;
}

export function unspell(spelt: string): string {
  if (!spelt.startsWith('"')) return spelt;
  return spelt.slice(1, -1).replace(/(?:\\[\da-f]{2})+/gi, (run) => {
    const bytes = run.split('\\').slice(1);
    return new TextDecoder().decode(Uint8Array.from(bytes, (byte) => parseInt(byte, 16)));
  });
}
