// The page's two drawings, as inline SVG. A peer has one colour throughout.
import type { PeerRecord } from './findings.js';
import { markup, type Markup } from './markup.js';
import { moment, percent, score } from './words.js';

// Paul Tol's "muted" scheme, which readers who are colour-blind can tell apart.
const PALETTE = [
  '#332288',
  '#44aa99',
  '#cc6677',
  '#88ccee',
  '#999933',
  '#aa4499',
  '#117733',
  '#ddcc77',
  '#882255',
];

const RING = { width: 340, height: 250, radius: 76, thickness: 26, gap: 0.004 };
const SMALLEST_LABELLED_SHARE = 0.045;
const LONGEST_LABEL = 11;

const CHART = { width: 560, height: 250, left: 40, right: 550, top: 12, bottom: 222 };
const DAY_MS = 86_400_000;

export function colourOf(peerIndex: number): string {
  return PALETTE[peerIndex % PALETTE.length]!;
}

/** Each peer's arc is its share of the stored bytes. */
export function ringFigure(peers: PeerRecord[], epoch: number): Markup {
  const { width, height, radius, thickness } = RING;
  const at = (turn: number, distance: number): [x: string, y: string] => [
    (width / 2 + distance * Math.sin(2 * Math.PI * turn)).toFixed(1),
    (height / 2 - distance * Math.cos(2 * Math.PI * turn)).toFixed(1),
  ];
  let end = 0;
  const arcs = peers.map(({ name, share, state }, i) => {
    if (!share) return undefined;
    const [start, gap] = [end, Math.min(RING.gap, share / 8)];
    end += share;
    const middle = (start + end) / 2;
    // Two halves, so that no arc is ever more than a semicircle.
    const [from, via, to] = [start + gap, middle, end - gap].map((t) => at(t, radius).join(' '));
    const arc = `A${radius} ${radius} 0 0 1`;
    const [x, y] = at(middle, radius + thickness / 2 + 14);
    const side = Math.sin(2 * Math.PI * middle);
    const anchor = Math.abs(side) < 0.2 ? 'middle' : side > 0 ? 'start' : 'end';
    const label = name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name;
    return markup`
      <path class="arc ${state}" d="M${from}${arc} ${via}${arc} ${to}" stroke="${colourOf(i)}" stroke-width="${thickness}">
        <title>${name}: ${percent(share)}, ${state}</title>
      </path>
      ${share >= SMALLEST_LABELLED_SHARE && markup`<text class="name" x="${x}" y="${y}" dy="4" text-anchor="${anchor}">${label}</text>`}`;
  });
  const members = arcs.filter(Boolean).length;
  return markup`
    <svg id="ring" viewBox="0 0 ${width} ${height}" role="img" aria-label="The ring">
      ${arcs}
      <text class="big" x="${width / 2}" y="${height / 2 + 3}" text-anchor="middle">${members}</text>
      <text x="${width / 2}" y="${height / 2 + 22}" text-anchor="middle">peers, epoch ${epoch}</text>
    </svg>`;
}

/** A line of steps for each peer, from `start` to `end`, with a dot wherever it fell. */
export function trustFigure(peers: PeerRecord[], start: number, end: number): Markup {
  const { width, height, left, right, top, bottom } = CHART;
  const length = Math.max(1, end - start);
  const x = (time: number): number =>
    Math.round(left + (right - left) * Math.min(1, Math.max(0, (time - start) / length)));
  const y = (trust: number): number => Math.round(top + ((bottom - top) * (1 - trust)) / 2);

  const levels = [1, 0.5, 0, -0.5, -1].map(
    (trust) => markup`
      <path class="${trust ? 'grid' : 'axis'}" d="M${left} ${y(trust)}H${right}"/>
      <text x="${left - 8}" y="${y(trust)}" dy="4" text-anchor="end">${score(trust).slice(0, -1)}</text>`,
  );
  const times = ['start', 'middle', 'middle', 'middle', 'end'].map((anchor, i) => {
    const time = start + (length * i) / 4;
    return markup`<text x="${x(time)}" y="${bottom + 20}" text-anchor="${anchor}">${tick(time, length)}</text>`;
  });
  const lines = peers.map(({ name, trustHistory }, i) => {
    const points = trustHistory.map(({ time, trust }) => [x(Date.parse(time)), y(trust)] as const);
    const steps = points.slice(1).map(([x, y]) => `H${x}V${y}`);
    const path = steps.filter((step, n) => step !== steps[n - 1]).join('');
    const falls = points.filter((_, n) => n && trustHistory[n]!.trust < trustHistory[n - 1]!.trust);
    return markup`
      <g stroke="${colourOf(i)}">
        <title>${name}</title>
        <path class="line" d="M${points[0]!.join(' ')}${path}H${right}"/>
        ${falls.map(([x, y]) => markup`<circle cx="${x}" cy="${y}" r="3.5"/>`)}
      </g>`;
  });
  return markup`
    <svg id="trust" viewBox="0 0 ${width} ${height}" role="img" aria-label="Trust over time">
      <rect class="distrust" x="${left}" y="${y(0)}" width="${right - left}" height="${bottom - y(0)}"/>
      ${levels}${times}${lines}
    </svg>`;
}

function tick(time: number, lengthMs: number): string {
  if (lengthMs > 4 * DAY_MS) return moment(time).slice(0, 10);
  return lengthMs > DAY_MS / 24 ? moment(time).slice(5, 16) : moment(time).slice(11);
}
