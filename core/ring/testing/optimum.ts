// Yardsticks for the balancing pass, written from the definitions and sharing no code with it.
import { rowAt } from '../table.js';

const zoneOf = ({ name, zone }) => (zone ? `zone ${zone}` : `peer ${name}`);

/** For each zone, its members' names and the fewest and most cells that an even row gives it. */
export function zoneLimits(members, width) {
  const zones = [...new Set(members.map(zoneOf))].map((zone) =>
    members.filter((member) => zoneOf(member) === zone).map(({ name }) => name),
  );
  // Deal cell by cell to the emptiest zone, with ties going against `zone`, or in its favour.
  const dealt = (zone, bias) => {
    const cells = zones.map(() => 0);
    const rank = (other) =>
      cells[other] === zones[other].length ? Infinity : cells[other] + (other === zone ? bias : 0);
    for (let cell = 0; cell < width; cell++) {
      cells[[...zones.keys()].reduce((a, b) => (rank(b) < rank(a) ? b : a))]++;
    }
    return cells[zone];
  };
  return zones.map((names, zone) => ({ names, least: dealt(zone, 0.5), most: dealt(zone, -0.5) }));
}

/** The rows of `table`, as they are when it has doubled to 2^bits slots. */
export function rowsOf(table, bits = table.bits) {
  return Array.from({ length: 2 ** bits }, (_, slot) => rowAt(table, slot >> (bits - table.bits)));
}

/** No table with these quotas moves fewer cells than the peers must gain, or must lose. */
export function simpleBound(rows, quotas) {
  const held = cellsByPeer(rows);
  let [gains, losses] = [0, 0];
  for (const [name, { least }] of quotas) gains += Math.max(0, least - (held.get(name) ?? 0));
  for (const [name, cells] of held) losses += Math.max(0, cells - (quotas.get(name)?.most ?? 0));
  return Math.max(gains, losses);
}

/**
 * Whether no valid table meets the quotas with fewer newcomers to its rows than `after`. A table is
 * a flow from rows through their zones to peers, and a flow is the cheapest exactly if what it
 * leaves of the network has no cycle of negative cost.
 */
export function isCheapest(before, after, quotas, limits) {
  const node = () => ({ arcs: [], distance: 0, queued: true });
  const link = (from, to, flow, { least, most }, cost) => {
    if (flow < most) from.arcs.push({ to, cost });
    if (flow > least) to.arcs.push({ to: from, cost: -cost });
  };
  const sink = node();
  const peers = new Map([...quotas.keys()].map((name) => [name, node()]));
  const nodes = [sink, ...peers.values()];
  after.forEach((holders, slot) => {
    const row = node();
    nodes.push(row);
    for (const limit of limits) {
      const zone = node();
      nodes.push(zone);
      link(row, zone, limit.names.filter((name) => holders.includes(name)).length, limit, 0);
      for (const name of limit.names) {
        const cost = before[slot].includes(name) ? 0 : 1;
        link(zone, peers.get(name), +holders.includes(name), { least: 0, most: 1 }, cost);
      }
    }
  });
  const held = cellsByPeer(after);
  for (const [name, quota] of quotas) link(peers.get(name), sink, held.get(name) ?? 0, quota, 0);

  // Bellman–Ford. Without going round a cycle, a path saves at most one move at each peer.
  for (const from of nodes) {
    from.queued = false;
    for (const { to, cost } of from.arcs) {
      if (from.distance + cost >= to.distance) continue;
      to.distance = from.distance + cost;
      if (to.distance < -peers.size) return false;
      if (!to.queued) nodes.push(to);
      to.queued = true;
    }
  }
  return true;
}

function cellsByPeer(rows) {
  const held = new Map();
  for (const row of rows) for (const name of row) held.set(name, (held.get(name) ?? 0) + 1);
  return held;
}
