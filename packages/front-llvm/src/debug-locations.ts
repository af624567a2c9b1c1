import type { Location, Locations } from '@spillway/ir';
import type { Lexer } from './lexer.js';
import { decode } from './name-table.js';
import { NO_NODE, type MetadataReader, type Node } from './metadata.js';
import { Token } from './tokens.js';
import { Word } from './words.js';

/** The fields of a location, scope or file that say where it is. */
interface Place {
  line: number;
  column: number;
  /** Leads towards the `DIFile`: the node's `file` if it has one, otherwise its `scope`. */
  outer: Node;
  path: string | undefined;
}

/** A location leads to a scope, and that to a file. */
const STEPS_TO_FILE = 3;

/** Moves locations from the lines of the IR to those that its `!dbg` attachments name. */
export class DebugLocations {
  private readonly locations: Location[] = [];
  private readonly nodes: Node[] = [];
  private readonly places = new Map<Node, Place>();

  constructor(
    private readonly lexer: Lexer,
    private readonly metadata: MetadataReader,
  ) {}

  /** Call it for a function, then for each of its instructions in order. With `NO_NODE`, one takes the place before it. */
  note(location: Location, node: Node): void {
    this.locations.push(location);
    this.nodes.push(node);
  }

  apply(table: Locations): void {
    const files = new Map<string, number>();
    let file = -1;
    let place: Place | undefined;
    this.locations.forEach((location, index) => {
      const own = this.placeOf(this.nodes[index]);
      const path = this.pathOf(own);
      if (own.line > 0 && path !== undefined) {
        place = own;
        file = files.get(path) ?? table.addFile(path);
        files.set(path, file);
      }
      if (place !== undefined) table.move(location, file, place.line, place.column);
    });
  }

  private pathOf(start: Place): string | undefined {
    let place = start;
    for (let step = 0; step < STEPS_TO_FILE && place.path === undefined; step++) place = this.placeOf(place.outer);
    return place.path;
  }

  private placeOf(node: Node): Place {
    let place = this.places.get(node);
    if (place === undefined) this.places.set(node, (place = this.readPlace(node)));
    return place;
  }

  private readPlace(node: Node): Place {
    const { lexer } = this;
    const place: Place = { line: 0, column: 0, outer: NO_NODE, path: undefined };
    let directory = '';
    this.metadata.forEachField(node, (name: Word) => {
      if (lexer.token === Token.Integer) {
        if (name === Word.line) place.line = lexer.value;
        else if (name === Word.column) place.column = lexer.value;
      } else if (lexer.token === Token.MetadataNumber) {
        if (name === Word.file || (name === Word.scope && place.outer === NO_NODE)) place.outer = lexer.value;
      } else if (lexer.token === Token.String) {
        if (name === Word.filename) place.path = decode(lexer.stringBytes());
        else if (name === Word.directory) directory = decode(lexer.stringBytes());
      }
    });
    if (directory !== '' && place.path?.startsWith('/') === false) place.path = `${directory}/${place.path}`;
    return place;
  }
}
