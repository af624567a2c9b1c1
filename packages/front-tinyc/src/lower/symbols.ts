import {
  Attribute,
  Builder,
  Linkage,
  Module,
  type DataReference,
  type GlobalSymbol,
  type Location,
} from '@spillway/ir';
import type { Global } from '../check/tree.js';
import { limits } from '../limits.js';
import type { SourceFile } from '../source-file.js';
import { planCall } from './abi.js';
import { returnsCInt, returnsTwice, widenCInt } from './c-library.js';

/** The module being made: a symbol for each global, the contents of variables, and locations. */
export class Symbols {
  readonly module: Module;
  private readonly symbols = new Map<Global, GlobalSymbol>();
  private readonly locations = new Map<number, Location>();
  private initializedBytes = 0;

  constructor(private readonly source: SourceFile) {
    this.module = new Module(source.name);
    this.module.locations.addFile(source.name);
  }

  locationOf(at: number): Location {
    let location = this.locations.get(at);
    if (location === undefined) {
      location = this.module.locations.add(0, this.source.line(at), this.source.column(at));
      this.locations.set(at, location);
    }
    return location;
  }

  of(global: Global): GlobalSymbol {
    return this.symbols.get(global) ?? this.declare(global);
  }

  private declare(global: Global): GlobalSymbol {
    const { name, type } = global;
    const symbol = this.module.symbol(name ?? this.module.freshName('.str'));
    this.symbols.set(global, symbol);
    symbol.location = this.locationOf(global.at);
    if (name === undefined) symbol.linkage = Linkage.Private;
    if (returnsTwice(global)) symbol.attributes |= Attribute.ReturnsTwice;
    if (type.kind === 'function') {
      symbol.signature = planCall(type.result, type.parameters, type.parameters.length, type.variadic).signature;
    } else {
      // C code may count on this alignment in any large array that it can name.
      symbol.align = name !== undefined && type.kind === 'array' && type.size >= 16 ? 16 : type.align;
    }
    return symbol;
  }

  /** What a pointer to a global holds. One to `strcmp`, say, leads to a function that widens the result. */
  pointedTo(global: Global): GlobalSymbol {
    const symbol = this.of(global);
    const { signature } = symbol;
    if (signature === undefined || signature.variadic || !returnsCInt(global)) return symbol;
    const wrapper = this.module.symbol(`${symbol.name}.widened`);
    if (!wrapper.isDefined) {
      const build = new Builder(this.module.defineFunction(wrapper.name, signature, Linkage.Internal));
      build.location = wrapper.location = symbol.location;
      build.return(widenCInt(build, build.call(symbol, build.fn.parameters)));
    }
    return wrapper;
  }

  defineVariable(global: Global): void {
    const symbol = this.of(global);
    const last = global.contents.at(-1);
    const end = last ? last.offset + (last.value instanceof Uint8Array ? last.value.length : last.value.type.size) : 0;
    this.initializedBytes += end;
    if (this.initializedBytes > limits.initializedBytes) {
      this.source.abort(global.at, `all initial values together can have at most ${limits.initializedBytes} bytes`);
    }
    const bytes = new Uint8Array(end);
    const view = new DataView(bytes.buffer);
    const references: DataReference[] = [];
    for (const { offset, value } of global.contents) {
      if (value instanceof Uint8Array) bytes.set(value, offset);
      else if (value.kind === 'real') view.setFloat64(offset, value.value, true);
      else if (value.kind === 'integer' && value.type.size === 1) view.setInt8(offset, Number(value.value));
      else if (value.kind === 'integer') view.setBigInt64(offset, value.value, true);
      else if (value.kind === 'global address') {
        const target = this.pointedTo(value.global);
        references.push({ offset, size: 8, target, addend: value.offset, relativeTo: undefined });
      }
    }
    const significant = bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
    symbol.data = { size: global.type.size, bytes: significant, references };
  }
}
