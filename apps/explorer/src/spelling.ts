/** Names as LLVM writes them. Every listing uses this one spelling, so a value can be found in any of them. */

/** Matches a name after its `%` or `@`. */
export const NAME = String.raw`(?:"[^"]*"|[-\w.$]+)`;

/** A name as IR text has it: in quotes, with escapes, unless it is plain. */
export function quoteName(name: string): string {
  if (/^[-\w.$]+$/.test(name)) return name;
  const escape = (character: string): string => `\\${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `"${name.replace(/["\\\0-\x1f]/g, escape)}"`;
}

/** The name that `quoteName` was given. */
export function unquoteName(spelt: string): string {
  if (!spelt.startsWith('"')) return spelt;
  return spelt.slice(1, -1).replace(/(?:\\[\da-f]{2})+/gi, (run) => {
    const bytes = run.split('\\').slice(1);
    return new TextDecoder().decode(Uint8Array.from(bytes, (byte) => parseInt(byte, 16)));
  });
}
