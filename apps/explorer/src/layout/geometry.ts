/** A graph as Graphviz has laid it out, in pixels from the top left. The page draws it, and so can restyle it freely. */

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Geometry {
  /** The graph that this is the layout of. */
  readonly dot: string;
  readonly width: number;
  readonly height: number;
  /** Nodes and clusters, by name. */
  readonly boxes: ReadonlyMap<string, Box>;
  /** The edges that have an `id`: an SVG path, and the middle of the label. */
  readonly curves: ReadonlyMap<string, { readonly path: string; readonly label: Point | undefined }>;
}

/** What is needed of Graphviz's `json0` output. */
interface GraphvizOutput {
  readonly bb: string;
  readonly objects?: readonly { name: string; bb?: string; pos?: string; width?: string; height?: string }[];
  readonly edges?: readonly { id?: string; pos?: string; lp?: string }[];
}

export const POINTS_PER_INCH = 72;

export function readGeometry(dot: string, json: string): Geometry {
  const { bb, objects = [], edges = [] }: GraphvizOutput = JSON.parse(json);
  const numbers = (text: string): number[] => text.split(',').map(Number);
  const [left, bottom, right, top] = numbers(bb);
  const point = (text: string): Point => ({ x: numbers(text)[0] - left, y: top - numbers(text)[1] });

  const boxes = new Map<string, Box>();
  for (const object of objects) {
    if (object.pos !== undefined) {
      const [width, height] = [object.width, object.height].map((inches) => Number(inches) * POINTS_PER_INCH);
      const { x, y } = point(object.pos);
      boxes.set(object.name, { x: x - width / 2, y: y - height / 2, width, height });
    } else if (object.bb !== undefined) {
      const [x0, y0, x1, y1] = numbers(object.bb);
      boxes.set(object.name, { x: x0 - left, y: top - y1, width: x1 - x0, height: y1 - y0 });
    }
  }
  const curves = edges.flatMap(({ id, pos, lp }) => {
    if (!id || pos === undefined) return [];
    // The tips of arrows, written `s,x,y` and `e,x,y`, lie beyond the ends of the spline.
    const words = pos.trim().split(/\s+/);
    const pair = (word: string): string => Object.values(point(word.replace(/^[se],/, ''))).join(' ');
    const [start, ...rest] = words.filter((word) => !/^[se],/.test(word)).map(pair);
    return [[id, { path: `M${start} C${rest.join(' ')}`, label: lp === undefined ? undefined : point(lp) }] as const];
  });
  return { dot, width: right - left, height: top - bottom, boxes, curves: new Map(curves) };
}
