import { Linkage, type Module } from '@spillway/ir';
import { findLiveSymbols } from './call-graph.js';

/** Drops the functions and variables that nothing outside the module can reach. */
export function removeDeadSymbols(module: Module): boolean {
  const { live } = findLiveSymbols(module);
  const dead = module.symbols.filter((symbol) => symbol.isDefined && !live[symbol.id]);
  for (const symbol of dead) {
    symbol.body = symbol.data = symbol.alias = undefined;
    symbol.linkage = Linkage.External;
  }
  return dead.length > 0;
}
