import { formatSize } from '../../core/units.js';
import { colourOf } from './figures.js';
import type { FileProof, Incident, PeerRecord } from './findings.js';
import { markup, type Content, type Markup } from './markup.js';
import { count, moment, percent, score, spaced, span } from './words.js';

/** Only `text` may wrap, as users choose its length. */
type Column<Row> = [
  title: string,
  cell: (row: Row, i: number) => Content,
  kind?: 'text' | 'number',
];

const TONES = {
  good: ['Online', 'Healthy', 'Passed', 'Repaired'],
  warn: ['Offline', 'Degraded', 'TimedOut', 'OutOfDate', 'NotYet'],
  bad: ['Quarantined', 'Critical', 'Unreadable', 'Failed', 'Open'],
};

export function peerTable(peers: PeerRecord[]): Markup {
  const swatch = (i: number): Markup =>
    markup`<i class="swatch" style="background: ${colourOf(i)}"></i>`;
  return table(peers, 'There are no peers.', [
    ['Peer', ({ name }, i) => [swatch(i), name], 'text'],
    ['Zone', ({ zone }) => zone ?? '–', 'text'],
    ['State', ({ state }) => tag(state)],
    ['Share', ({ share }) => percent(share), 'number'],
    ['Trust', ({ trust }) => alarming(trust < 0, score(trust)), 'number'],
    ['Level', ({ level }) => spaced(level)],
    ['Passed', ({ checks }) => count(checks.Passed), 'number'],
    ['Failed', ({ checks }) => alarming(checks.Failed > 0, count(checks.Failed)), 'number'],
    ['No answer', ({ checks }) => count(checks.TimedOut + checks.Offline), 'number'],
    ['Incidents', ({ incidents }) => alarming(incidents > 0, count(incidents)), 'number'],
  ]);
}

export function incidentTable(incidents: Incident[]): Markup {
  const outcome = ({ outcome, foundTime, repairTime }: Incident): Content => [
    tag(outcome),
    repairTime && ` after ${span(Date.parse(repairTime) - Date.parse(foundTime))}`,
  ];
  return table(incidents, 'No damage was found in this period.', [
    ['Found', ({ foundTime }) => moment(foundTime)],
    ['Peer', ({ peer }) => peer, 'text'],
    ['File', ({ file }) => `${file.namespace}/${file.name}`, 'text'],
    [
      'Damage',
      ({ reason, shard, scheme }) =>
        markup`${reason} shard <code>${shard.slice(0, 8)}</code><small>found by ${scheme}</small>`,
    ],
    ['Trust', (each) => `${score(each.trustBefore)} → ${score(each.trustAfter)}`],
    ['Outcome', outcome],
  ]);
}

export function fileTable(files: FileProof[]): Markup {
  const name = ({ namespace, name, fileName, sha256 }: FileProof): Markup => markup`
    ${namespace}/${name}
    ${fileName !== undefined && fileName !== name && markup`<small>${fileName}</small>`}
    ${sha256 && markup`<small><code title="SHA-256">${sha256}</code></small>`}`;
  const verdict = ({ proof, proven }: FileProof): Markup => {
    if (!proof) return tag('NotYet');
    return tag(proof.verdict === 'Passed' && !proven ? 'OutOfDate' : proof.verdict);
  };
  return table(files, 'No files are stored.', [
    ['File', name, 'text'],
    [
      'Size',
      (file) => markup`${formatSize(file.size)}<small>version ${file.version}</small>`,
      'number',
    ],
    [
      'Health',
      (file) =>
        markup`${tag(file.health)}<small>${file.redundancy}, can lose ${Math.max(0, file.survivableLosses)}</small>`,
    ],
    ['Last proof', verdict],
    [
      'Signed',
      ({ proof }) =>
        proof &&
        markup`${moment(proof.time)}<small>${proof.checks.Passed} passed: ${proof.schemes.join(', ')}</small>`,
    ],
  ]);
}

function table<Row>(rows: Row[], ifEmpty: string, columns: Column<Row>[]): Markup {
  if (!rows.length) return markup`<p>${ifEmpty}</p>`;
  const head = columns.map(([title, , kind]) => markup`<th class="${kind}">${title}</th>`);
  const body = rows.map((row, i) => {
    const cells = columns.map(([, cell, kind]) => markup`<td class="${kind}">${cell(row, i)}</td>`);
    return markup`<tr>${cells}</tr>\n`;
  });
  return markup`<table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`;
}

function tag(word: string): Markup {
  const [tone = 'plain'] = Object.entries(TONES).find(([, words]) => words.includes(word)) ?? [];
  return markup`<span class="tag ${tone}">${spaced(word)}</span>`;
}

function alarming(is: boolean, text: string): Content {
  return is ? markup`<b class="bad">${text}</b>` : text;
}
