/** Each register has one colour, in every view. */
import type { JSX } from 'preact';

/** Spaced so that the first few that an allocator takes are far apart, whether its supply is full or short. */
// prettier-ignore
const HUES = new Map(Object.entries({
  rax: 20, rcx: 195, rdx: 300, rsi: 255, rdi: 145, r8: 85, r9: 350, r10: 225, r11: 120,
  rbx: 50, rbp: 165, r14: 325, r15: 210, r12: 105, r13: 278,
}));
const GOLDEN_ANGLE = 137.5;

function hueOf(place: string | undefined): number | undefined {
  return place?.startsWith('xmm') ? (Number(place.slice(3)) * GOLDEN_ANGLE + 240) % 360 : HUES.get(place ?? '');
}

/** The class and style that colour an element for a place. Any place but a register is grey. */
export function paint(place: string | undefined, classes: string): { class: string; style: Record<string, number> } {
  const hue = hueOf(place);
  return hue === undefined
    ? { class: `${classes} unpainted`, style: {} }
    : { class: `${classes} painted`, style: { '--hue': hue } };
}

export function PlaceChip({ place }: { place: string }): JSX.Element {
  return <code {...paint(place, 'chip')}>{place === 'nowhere' ? 'rematerialised' : place}</code>;
}
