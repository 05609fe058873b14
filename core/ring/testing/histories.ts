import fc from 'fast-check';
import * as assert from 'uvu/assert';
import { buildTable } from '../build.js';
import { sharesOf } from '../shares.js';
import { isCheapest, rowsOf, simpleBound, zoneLimits } from './optimum.js';

/** A ring and a list of single changes to it: with no zones, zones for all, or zones for some. */
export function histories({ peers: [fewest, most], maxWeight, maxWidth, changes }) {
  const zones = fc.integer({ min: 1, max: 8 }).map((count) => [...'abcdefgh'.slice(0, count)]);
  const zonings = fc.oneof(
    fc.constant([undefined]),
    zones,
    zones.map((some) => [undefined, ...some]),
  );
  const size = fc.noBias(fc.integer({ min: fewest, max: most }));
  return fc.tuple(zonings, size).chain(([zoning, count]) => {
    const traits = {
      weight: fc.integer({ min: 1, max: maxWeight }),
      zone: fc.constantFrom(...zoning),
    };
    const kind = fc.constantFrom('join', 'leave', 'weight', 'zone');
    const exactly = (length) => ({ minLength: length, maxLength: length });
    return fc.record({
      width: fc.noBias(fc.integer({ min: 1, max: Math.min(maxWidth, count) })),
      first: fc.array(fc.record(traits), exactly(count)),
      changes: fc.array(fc.record({ kind, target: fc.nat(), ...traits }), exactly(changes)),
    });
  });
}

/** Plays a history, asserts what must hold of every table, and returns each change's figures. */
export function play({ width, first, changes }) {
  let members = first.map((traits, index) => ({ name: `peer-${index}`, ...traits }));
  let table = buildTable(members, width);
  checkTable(table, members);
  return changes.map((change, step) => {
    members = changed(members, change, `joiner-${step}`, width);
    const previous = table;
    table = buildTable(members, width, previous);
    const { rows, limits, quotas, shares } = checkTable(table, members);

    const before = rowsOf(previous, table.bits);
    let moved = 0;
    rows.forEach((row, slot) => {
      const changes = row.filter((name, column) => before[slot][column] !== name);
      assert.ok(
        changes.every((name) => !before[slot].includes(name)),
        'a survivor changed column',
      );
      moved += changes.length;
    });
    const bound = simpleBound(before, quotas);
    assert.ok(
      moved === bound || isCheapest(before, rows, quotas, limits),
      `change ${step} moved more than it had to`,
    );
    return { kind: change.kind, members, table, shares, moved, bound };
  });
}

function changed(members, { kind, target, ...traits }, name, width) {
  const chosen = members[target % members.length];
  if (kind === 'join' || (kind === 'leave' && members.length <= Math.max(3, width))) {
    return [...members, { name, ...traits }];
  }
  const others = members.filter((member) => member !== chosen);
  return kind === 'leave' ? others : [...others, { ...chosen, [kind]: traits[kind] }];
}

export function checkTable(table, members) {
  const rows = rowsOf(table);
  const limits = zoneLimits(members, table.width);
  const zoneOf = new Map(limits.flatMap(({ names }, zone) => names.map((name) => [name, zone])));
  for (const row of rows) {
    const cells = limits.map(() => 0);
    for (const name of row) cells[zoneOf.get(name)]++;
    assert.ok(new Set(row).size === table.width, 'a row names a peer twice');
    assert.ok(
      limits.every(({ least, most }, zone) => cells[zone] >= least && cells[zone] <= most),
      'a row is uneven',
    );
  }
  const shares = sharesOf(table, members);
  const quotas = new Map();
  for (const { name, share, feasibleShare } of shares) {
    const [cells, ideal] = [share * table.cells.length, feasibleShare * table.cells.length];
    quotas.set(name, { least: Math.floor(ideal + 1e-6), most: Math.ceil(ideal - 1e-6) });
    assert.ok(Math.abs(cells - ideal) < 1, `${name} has ${cells} cells for ${ideal}`);
    const isOutOfSlots = table.bits === 14 && ideal < 50;
    assert.ok(
      isOutOfSlots || Math.abs(share / feasibleShare - 1) <= 0.02,
      `${name} is over 2% off`,
    );
  }
  return { rows, limits, quotas, shares };
}
