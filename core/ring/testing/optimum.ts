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
  const held = new Map();
  for (const row of rows) for (const name of row) held.set(name, (held.get(name) ?? 0) + 1);
  let [gains, losses] = [0, 0];
  for (const [name, { least }] of quotas) gains += Math.max(0, least - (held.get(name) ?? 0));
  for (const [name, cells] of held) losses += Math.max(0, cells - (quotas.get(name)?.most ?? 0));
  return Math.max(gains, losses);
}

/**
 * The fewest cells that must move to meet the quotas with valid rows: a textbook minimum-cost flow
 * from rows through their zones to peers. Rows with the same holders are one node.
 */
export function fewestMoves(rows, quotas, limits) {
  const network = new Network();
  const kinds = new Map();
  for (const row of rows) {
    const key = JSON.stringify(row.toSorted());
    kinds.set(key, { row, count: (kinds.get(key)?.count ?? 0) + 1 });
  }
  [...kinds.values()].forEach(({ row, count }, kind) => {
    network.add('source', `row ${kind}`, count * row.length, 0);
    limits.forEach(({ names, least, most }, zone) => {
      const node = `row ${kind} zone ${zone}`;
      network.addBetween(`row ${kind}`, node, count * least, count * most);
      for (const name of names)
        network.add(node, `peer ${name}`, count, row.includes(name) ? 0 : 1);
    });
  });
  for (const [name, { least, most }] of quotas)
    network.addBetween(`peer ${name}`, 'sink', least, most);
  return network.cheapestFlow(rows.length * rows[0].length);
}

/** A lower bound on an arc is a reward too large to pass up. */
const REWARD = 1e6;

class Network {
  #nodes = new Map();
  #rewards = 0;

  #node(name) {
    if (!this.#nodes.has(name))
      this.#nodes.set(name, { arcs: [], distance: 0, queued: false, next: 0, open: false });
    return this.#nodes.get(name);
  }

  add(from, to, room, cost) {
    if (room === 0) return;
    const arc = { to: this.#node(to), room, cost, back: null };
    arc.back = { to: this.#node(from), room: 0, cost: -cost, back: arc };
    this.#node(from).arcs.push(arc);
    this.#node(to).arcs.push(arc.back);
  }

  addBetween(from, to, least, most) {
    this.add(from, to, least, -REWARD);
    this.add(from, to, most - least, 0);
    this.#rewards += least * REWARD;
  }

  cheapestFlow(amount) {
    const [source, sink] = [this.#node('source'), this.#node('sink')];
    let cost = this.#rewards;
    while (amount > 0) {
      this.#measureFrom(source);
      if (sink.distance === Infinity) throw new Error('no table meets these quotas');
      const sent = this.#send(source, sink, amount);
      amount -= sent;
      cost += sent * sink.distance;
    }
    if (cost >= REWARD) throw new Error('no table meets these minimums');
    return cost;
  }

  /** Bellman–Ford. */
  #measureFrom(source) {
    for (const node of this.#nodes.values()) Object.assign(node, { distance: Infinity, next: 0 });
    source.distance = 0;
    const queue = [source];
    for (const node of queue) {
      node.queued = false;
      for (const { to, room, cost } of node.arcs) {
        if (room === 0 || node.distance + cost >= to.distance) continue;
        to.distance = node.distance + cost;
        if (!to.queued) queue.push(to);
        to.queued = true;
      }
    }
  }

  /** Sends what it can along shortest paths. */
  #send(node, sink, amount) {
    if (node === sink) return amount;
    let sent = 0;
    node.open = true;
    for (; node.next < node.arcs.length; node.next++) {
      const arc = node.arcs[node.next];
      if (arc.room === 0 || arc.to.open || node.distance + arc.cost !== arc.to.distance) continue;
      const more = this.#send(arc.to, sink, Math.min(arc.room, amount - sent));
      arc.room -= more;
      arc.back.room += more;
      if ((sent += more) === amount) break;
    }
    node.open = false;
    return sent;
  }
}
