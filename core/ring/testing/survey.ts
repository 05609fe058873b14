// The long run of the ring's properties, which gives the figures in docs/formats/ring.md.
// Usage: node --import tsx core/ring/testing/survey.ts
import fc from 'fast-check';
import { buildTable } from '../build.js';
import { encodeTable } from '../encoding.js';
import { histories, play } from './histories.js';

const highest = (values) => values.reduce((a, b) => Math.max(a, b), 0);

function cost(peers, width, maxWeight, zones) {
  const ring = Array.from({ length: peers }, (_, index) => ({
    name: `peer-${index}`,
    weight: 1 + ((index * 37) % maxWeight),
    zone: zones ? `zone-${index % zones}` : undefined,
  }));
  const table = buildTable(ring, width);
  const smaller = buildTable(ring.slice(0, -1), width);
  const medianMs = (members, previous) => {
    const times = Array.from({ length: 3 }, () => {
      const start = performance.now();
      buildTable(members, width, previous);
      return Math.round(performance.now() - start);
    });
    return times.sort((a, b) => a - b)[1];
  };
  return {
    peers,
    width,
    maxWeight,
    zones,
    slots: 2 ** table.bits,
    bytes: encodeTable(table).length,
    first: medianMs(ring),
    join: medianMs(ring, smaller),
    leave: medianMs(ring.slice(1), table),
  };
}

function quality(peers, maxWeight, maxWidth, numRuns) {
  const steps = fc
    .sample(histories({ peers, maxWeight, maxWidth, changes: 8 }), { seed: 1, numRuns })
    .flatMap(play);
  const errors = steps.flatMap(({ shares }) =>
    shares.map(({ share, feasibleShare }) => Math.abs(share / feasibleShare - 1)),
  );
  const ratios = steps
    .filter(({ kind, moved }) => kind !== 'zone' && moved > 0)
    .map(({ moved, bound }) => moved / bound);
  return {
    peers: peers.join('-'),
    maxWeight,
    maxWidth,
    changes: steps.length,
    'worst share': `${(100 * highest(errors)).toFixed(1)}%`,
    'near simple bound': `${ratios.filter((ratio) => ratio <= 1.05).length}/${ratios.length}`,
    'worst ratio': highest(ratios).toFixed(2),
  };
}

console.table([
  cost(10, 6, 1, 0),
  cost(100, 6, 1, 0),
  cost(100, 6, 10, 5),
  cost(100, 6, 100, 7),
  cost(100, 24, 100, 5),
  cost(256, 24, 100, 7),
]);
console.table([
  quality([3, 12], 1, 12, 60),
  quality([3, 12], 100, 12, 60),
  quality([13, 100], 4, 24, 60),
  quality([13, 100], 100, 12, 15),
]);
