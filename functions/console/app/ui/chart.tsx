import type { VNode } from 'preact';
import { useState } from 'preact/hooks';

export interface Series {
  label: string;
  color: 'accent' | 'good' | 'bad' | 'warn';
  /** One for each time. Null where there is nothing to measure. */
  values: (number | null)[];
}

interface Props {
  title: string;
  kind: 'bars' | 'lines';
  times: string[];
  series: Series[];
  format(value: number): string;
  top?: number;
}

/** Drawn in a box of one unit for each time by 100, which CSS stretches. The labels are HTML, so they keep their size. */
export function Chart({ title, kind, times, series, format, top: fixedTop }: Props): VNode {
  const [picked, pick] = useState<number>();
  const last = times.length - 1;
  const stacked = (index: number, upTo = series.length) =>
    series.slice(0, upTo).reduce((sum, { values }) => sum + (values[index] ?? 0), 0);
  const heights = kind === 'bars' ? times.map((_, index) => stacked(index)) : series.flatMap(({ values }) => values);
  const top = fixedTop ?? roundedUp(Math.max(...heights.map((height) => height ?? 0)));
  const y = (value: number) => 100 - (value / top) * 100;
  const reading = ({ values }: Series, index: number) => (values[index] === null ? '–' : format(values[index] ?? 0));

  const bars = ({ values }: Series, layer: number) =>
    values.map((_, x) => `M${x + 0.15} ${y(stacked(x, layer))}h.7V${y(stacked(x, layer + 1))}h-.7z`).join('');
  const line = ({ values }: Series) =>
    values
      .map((value, x) =>
        value === null ? '' : `${(values[x - 1] ?? null) === null ? 'M' : 'L'}${x + 0.5} ${y(value)}`,
      )
      .join('');
  // A value with no neighbour has no line to be on.
  const dots = ({ values }: Series) =>
    values
      .map((value, x) =>
        value === null || (values[x - 1] ?? values[x + 1] ?? null) !== null ? '' : `M${x + 0.5} ${y(value)}h0`,
      )
      .join('');

  function onPointerMove({ clientX, currentTarget }: PointerEvent): void {
    const { left, width } = (currentTarget as Element).getBoundingClientRect();
    pick(Math.max(0, Math.min(last, Math.floor(((clientX - left) / width) * times.length))));
  }

  const at = picked ?? last;
  return (
    <section class="card chart">
      <div class="chart-head">
        <h2>{title}</h2>
        <p class="legend">
          {picked !== undefined && <span>{times[picked]}</span>}
          {series.map((each) => (
            <span key={each.label} class={`series ${each.color}`}>
              {each.label} {picked !== undefined && <strong>{reading(each, picked)}</strong>}
            </span>
          ))}
        </p>
      </div>
      <div class="axis-y" aria-hidden="true">
        <span>{format(top)}</span>
        <span>{format(top / 2)}</span>
        <span>0</span>
      </div>
      <div class="plot">
        <svg viewBox={`0 0 ${times.length} 100`} preserveAspectRatio="none" aria-hidden="true">
          {picked !== undefined && <rect class="picked" x={picked} width="1" height="100" />}
          <path class="grid" d={[0, 50, 100].map((level) => `M0 ${level}H${times.length}`).join('')} />
          {series.map((each, layer) => (
            <path
              key={each.label}
              class={`${kind} ${each.color}`}
              d={kind === 'bars' ? bars(each, layer) : line(each)}
            />
          ))}
          {kind === 'lines' &&
            series.map((each) => <path key={each.label} class={`lines dots ${each.color}`} d={dots(each)} />)}
        </svg>
        {/* Unseen, it lets arrow keys and screen readers step through the times. */}
        <input
          type="range"
          max={last}
          value={at}
          aria-label={title}
          aria-valuetext={`${times[at]}: ${series.map((each) => `${each.label} ${reading(each, at)}`).join(', ')}`}
          onInput={(event) => pick(event.currentTarget.valueAsNumber)}
          onFocus={() => pick(at)}
          onBlur={() => pick(undefined)}
          onPointerMove={onPointerMove}
          onPointerLeave={() => pick(undefined)}
        />
      </div>
      <div class="axis-x" aria-hidden="true">
        <span>{times[0]}</span>
        <span>{times[Math.round(last / 2)]}</span>
        <span>{times[last]}</span>
      </div>
    </section>
  );
}

/** The next round number whose half is whole too. */
function roundedUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  return [2, 4, 6, 8, 10].map((step) => step * power).find((top) => top >= value) ?? value;
}
