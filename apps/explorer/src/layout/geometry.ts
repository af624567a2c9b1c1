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
  /** The edges that have an `id`: an SVG path, and where a label can go. */
  readonly curves: ReadonlyMap<string, { readonly path: string; readonly label: Point }>;
}

/** What is needed of Graphviz's `json0` output. */
interface GraphvizOutput {
  readonly bb: string;
  readonly objects?: readonly { name: string; bb?: string; pos?: string; width?: string; height?: string }[];
  readonly edges?: readonly { id?: string; pos?: string; lp?: string }[];
}

export const POINTS_PER_INCH = 72;

const LABEL_DISTANCE = 14;

/** A point a little way along a spline. */
function nearStart([start, ...rest]: readonly Point[]): Point {
  const distance = ({ x, y }: Point): number => Math.hypot(x - start.x, y - start.y);
  const next = rest.find((point) => distance(point) > LABEL_DISTANCE);
  if (next === undefined) return start;
  const share = LABEL_DISTANCE / distance(next);
  return { x: start.x + share * (next.x - start.x), y: start.y + share * (next.y - start.y) };
}

/** Reads Graphviz's JSON, and turns it so that y grows downwards. */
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
    const points = pos.split(/\s+/).flatMap((word) => (/^-?\d/.test(word) ? point(word) : []));
    const [start, ...rest] = points.map(({ x, y }) => `${x} ${y}`);
    const label = lp === undefined ? nearStart(points) : point(lp);
    return [[id, { path: `M${start} C${rest.join(' ')}`, label }] as const];
  });
  return { dot, width: right - left, height: top - bottom, boxes, curves: new Map(curves) };
}
