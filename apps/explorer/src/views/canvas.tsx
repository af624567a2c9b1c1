import type { ComponentChildren, JSX } from 'preact';
import { useContext, useEffect, useRef, useState } from 'preact/hooks';
import type { Geometry } from '../layout/geometry.js';
import { SpotlightContext } from '../page/selection.js';
import { useWorker } from '../page/use-worker.js';
import { useSize } from './use-size.js';

const MARGIN = 24;
const ZOOM_STEP = 1.25;
/** A graph is first shown whole, unless that would make its text smaller or larger than this. */
const SCALES = { least: 0.72, most: 1.25 };

interface CanvasProps {
  readonly label: string;
  readonly dot: string;
  readonly draw: (geometry: Geometry) => ComponentChildren;
}

/** Has Graphviz lay a graph out, off the main thread, and shows the drawing to be dragged, scrolled and zoomed. */
export function Canvas({ label, dot, draw }: CanvasProps): JSX.Element {
  const { result, failure } = useWorker<string, Geometry>('layout-worker', dot);
  const geometry = result?.dot === dot ? result : undefined;
  const scroller = useRef<HTMLDivElement>(null);
  const room = useSize(scroller);
  const [zoom, setZoom] = useState<number | 'fit'>();
  const [width, height] = [geometry?.width ?? 0, geometry?.height ?? 0].map((length) => length + 2 * MARGIN);
  const whole = Math.min((room.width - 2) / width, (room.height - 2) / height, SCALES.most);
  const scale = zoom === 'fit' ? whole : (zoom ?? Math.max(SCALES.least, whole));
  const { selection } = useContext(SpotlightContext);
  const reveal = (selector: string, where: ScrollLogicalPosition): void =>
    scroller.current?.querySelector(selector)?.scrollIntoView({ block: where, inline: where });
  useEffect(() => reveal('.block, .node', 'center'), [geometry]);
  useEffect(() => {
    if (scroller.current?.contains(document.activeElement) !== true) reveal('.holds-lit, .focus', 'nearest');
  }, [geometry, selection]);
  const drag = ({ buttons, movementX, movementY }: PointerEvent): void => {
    if (buttons === 1) scroller.current?.scrollBy(-movementX, -movementY);
  };

  return (
    <div class="canvas">
      <div class="viewport" ref={scroller} tabIndex={0} role="group" aria-label={label}>
        {geometry === undefined ? (
          <p class="notice">{failure ?? 'Laying out the graph…'}</p>
        ) : (
          <svg
            width={Math.max(0, width * scale)}
            height={Math.max(0, height * scale)}
            viewBox={`${-MARGIN} ${-MARGIN} ${width} ${height}`}
            onPointerMove={drag}
          >
            {draw(geometry)}
          </svg>
        )}
      </div>
      <div class="zoom">
        <button aria-label="Zoom out" onClick={() => setZoom(scale / ZOOM_STEP)}>
          −
        </button>
        <button onClick={() => setZoom('fit')}>Fit</button>
        <button aria-label="Zoom in" onClick={() => setZoom(scale * ZOOM_STEP)}>
          +
        </button>
      </div>
    </div>
  );
}
