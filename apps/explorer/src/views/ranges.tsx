import type { JSX } from 'preact';
import { useContext, useMemo } from 'preact/hooks';
import type { AllocationReport } from '../model.js';
import { SpotlightContext } from '../page/selection.js';
import { Listing, ROW_HEIGHT } from './listing.js';
import { paint } from './places.js';
import { counted } from './wording.js';

const HALF_ROW = ROW_HEIGHT / 2;
const METER = { left: 28, width: 56 };
const LANES_LEFT = METER.left + METER.width + 24;
const LANE_WIDTH = 23;
/** A name is written along a segment if it has this many pixels for each letter. */
const LETTER = 6.2;

interface ChartProps {
  readonly allocation: AllocationReport;
  /** The rows to draw: from `first` up to `end`. */
  readonly first: number;
  readonly end: number;
}

/** A bar for each row's pressure. What goes beyond the supply of registers has a colour of its own. */
function Meter({ allocation: { chart, supply }, first, end, peak }: ChartProps & { peak: number }): JSX.Element {
  const unit = METER.width / Math.max(peak, supply, 1);
  return (
    <g class="meter" transform={`translate(${METER.left} 0)`}>
      {chart.pressure.slice(first, end).map((pressure, offset) => (
        <g transform={`translate(0 ${(first + offset) * ROW_HEIGHT})`}>
          <text x={-6} y={HALF_ROW}>
            {pressure}
          </text>
          <rect width={Math.min(pressure, supply) * unit} height={ROW_HEIGHT} />
          {pressure > supply && (
            <rect class="excess" x={supply * unit} width={(pressure - supply) * unit} height={ROW_HEIGHT} />
          )}
        </g>
      ))}
      <path d={`M${supply * unit} ${first * ROW_HEIGHT}V${end * ROW_HEIGHT}`} />
    </g>
  );
}

function Lanes({ allocation: { chart }, first, end, topRow }: ChartProps & { topRow: number }): JSX.Element {
  const { values, select } = useContext(SpotlightContext);
  const lanes = chart.ranges.map(({ value, lane, segments }) => {
    const visible = segments.filter(({ from, to }) => from < 2 * end && to > 2 * first);
    const bars = visible.map(({ from, to, register }) => {
      const [top, height, width] = [from * HALF_ROW, (to - from) * HALF_ROW, register === undefined ? 3 : 17];
      // The name of a long segment stays in view.
      const labelTop = Math.max(top, (topRow + 1) * ROW_HEIGHT);
      const room = top + height - labelTop;
      const label = register && [`${value} · ${register}`, value].find(({ length }) => LETTER * length + 6 < room);
      return (
        <g {...paint(register, 'segment')}>
          <title>{`${value} in ${register ?? 'memory'}`}</title>
          <rect x={-width / 2} y={top} width={width} height={height} rx={Math.min(width / 2, 4)} />
          {label && <text transform={`translate(0 ${labelTop + 4}) rotate(90)`}>{label}</text>}
        </g>
      );
    });
    return (
      bars.length > 0 && (
        <g
          key={value}
          class={values.has(value) ? 'range chosen' : 'range'}
          transform={`translate(${LANES_LEFT + lane * LANE_WIDTH} 0)`}
          onClick={() => select({ value, origin: chart.lines })}
        >
          {bars}
        </g>
      )
    );
  });
  return <>{lanes}</>;
}

function peakOf({ chart }: AllocationReport): number {
  return chart.pressure.reduce((most, pressure) => Math.max(most, pressure), 0);
}

/** The code with spills and reloads among it, and beside it the pressure and a lane for each live value. */
export function RangeListing({
  allocation,
  current,
}: {
  allocation: AllocationReport;
  current?: number | undefined;
}): JSX.Element {
  const { chart } = allocation;
  const peak = useMemo(() => peakOf(allocation), [allocation]);
  const width = useMemo(
    () => LANES_LEFT + LANE_WIDTH * chart.ranges.reduce((most, { lane }) => Math.max(most, lane + 1), 0),
    [chart],
  );
  const beside = (first: number, end: number, topRow: number): JSX.Element => {
    const height = (end - first) * ROW_HEIGHT;
    return (
      <svg
        class="lanes"
        width={width}
        height={height}
        viewBox={`0 ${first * ROW_HEIGHT} ${width} ${height}`}
        aria-hidden="true"
      >
        <Meter {...{ allocation, first, end, peak }} />
        <Lanes {...{ allocation, first, end, topRow }} />
      </svg>
    );
  };
  return <Listing label="Live ranges" lines={chart.lines} current={current} beside={beside} />;
}

export function RangesView({ allocation }: { allocation: AllocationReport }): JSX.Element {
  return (
    <>
      <div class="bar">
        <b>{`Pressure peaks at ${peakOf(allocation)}, with ${counted(allocation.supply, 'register')}`}</b>
        <span class="key in-register">in a register</span>
        <span class="key waits">out of registers</span>
        <span class="key spill">spill</span>
        <span class="key reload">reload</span>
        <span class="quiet">
          <s>dropped copy</s>
        </span>
      </div>
      <RangeListing allocation={allocation} />
    </>
  );
}
