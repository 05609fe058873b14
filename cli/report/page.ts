// The report as one page that loads nothing and runs nothing.
import { formatSize } from '../../core/units.js';
import { plural } from '../output.js';
import { ringFigure, trustFigure } from './figures.js';
import type { Summary } from './findings.js';
import { markup, type Markup } from './markup.js';
import type { Report } from './report.js';
import { STYLE } from './style.js';
import { fileTable, incidentTable, peerTable } from './tables.js';
import { count, moment } from './words.js';

const HEADLINES: Record<Summary['verdict'], [tone: string, text: string]> = {
  Intact: ['good', 'Every file passed its last audit'],
  Unproven: ['warn', 'Some files have no current proof'],
  Degraded: ['warn', 'Some files lack part of their redundancy'],
  Unreadable: ['bad', 'Some files may be unreadable'],
  Empty: ['plain', 'No files are stored'],
  Untrustworthy: ['bad', 'The audit history was altered'],
};

export function toHtml(report: Report): string {
  const { summary, peers, files, incidents, evidence } = report;
  const [tone, headline] = HEADLINES[summary.verdict];
  const start = startOfRecord(report);
  const tallied = evidence.statements.findLast(({ statement }) => statement.type === 'Tally');
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Storage audit report, ${evidence.until.slice(0, 10)}</title>
${STYLE}
</head>
<body>
<header>
  <div><p class="brand">Ringvault</p><h1>Storage audit report</h1></div>
  <dl>
    <dt>From</dt><dd>${moment(evidence.since)} UTC</dd>
    <dt>To</dt><dd>${moment(evidence.until)} UTC</dd>
    <dt>Store</dt><dd><code>${evidence.vaultId}</code></dd>
  </dl>
</header>
<p id="verdict" class="${tone}"><strong>${headline}</strong> ${explain(report)}</p>
${keyFigures(summary, tallied !== undefined)}
<section id="drawings">
  <figure>
    <h2>The ring</h2>
    <p class="note">Each peer's share of the stored bytes.</p>
    ${ringFigure(peers, evidence.epoch)}
  </figure>
  <figure>
    <h2>Trust over time</h2>
    <p class="note">From ${moment(start)}, where the record begins. A dot marks each fall.</p>
    ${trustFigure(peers, start, Date.parse(evidence.until))}
  </figure>
</section>
<section id="peers">
  <h2>Peers</h2>
  <p class="note">Passed checks raise trust, and damage lowers it. An outage does neither. One damaged shard may fail several checks.
  ${tallied ? `Checks are counted up to ${moment(tallied.statement.time)}.` : 'The auditors have not signed a count of their checks yet.'}</p>
  ${peerTable(peers)}
</section>
<section id="incidents">
  <h2>Incidents</h2>
  <p class="note">Every damaged shard that was found, or was still unrepaired, in the period.</p>
  ${incidentTable(incidents)}
</section>
<section id="files">
  <h2>Files</h2>
  <p class="note">Each with its SHA-256 if known, how many more peers it can lose, and its last signed proof.</p>
  ${fileTable(files)}
</section>
${provenance(report)}
</body>
</html>
`.text;
}

function explain({ summary, files }: Report): string {
  const { incidents, openIncidents, rejectedStatements } = summary;
  const unhealthy = files.filter(({ health }) => health !== 'Healthy').length;
  const unproven = summary.files - summary.provenFiles;
  const remaining = openIncidents ? `Still unrepaired: ${openIncidents}.` : 'None awaits repair.';
  const sentences = [
    rejectedStatements &&
      `Left out for a bad signature: ${plural(rejectedStatements, 'statement')}.`,
    unhealthy && `Not whole: ${plural(unhealthy, 'file')}.`,
    unproven &&
      `Without a passed audit of the current version in this period: ${plural(unproven, 'file')}.`,
    incidents
      ? `The auditors found ${plural(incidents, 'damaged shard')}. ${remaining}`
      : 'The auditors found no damage in this period.',
  ];
  return sentences.filter(Boolean).join(' ');
}

function keyFigures(summary: Summary, isTallied: boolean): Markup {
  const { files, provenFiles, bytes, checks, incidents, openIncidents, survivableLosses } = summary;
  const unanswered = checks.TimedOut + checks.Offline;
  const figures = [
    ['Files proven', `${count(provenFiles)} of ${count(files)}`, `${formatSize(bytes)} stored`],
    isTallied
      ? [
          'Checks passed',
          count(checks.Passed),
          `${count(checks.Failed)} failed, ${count(unanswered)} unanswered`,
        ]
      : ['Checks passed', '–', 'not tallied yet'],
    ['Incidents', count(incidents), `${count(openIncidents)} open`],
    [
      'Safety margin',
      survivableLosses === undefined ? '–' : plural(Math.max(0, survivableLosses), 'peer'),
      'can fail with no file lost',
    ],
  ];
  const cards = figures.map(
    ([title, value, detail]) =>
      markup`<div><dt>${title}</dt><dd><b>${value}</b><small>${detail}</small></dd></div>`,
  );
  return markup`<dl id="figures">${cards}</dl>`;
}

function provenance({ evidence, auditorKey, seal }: Report): Markup {
  const policies = evidence.policies.map(
    ({ name, schemes, period, keepHistory }) =>
      markup`<dt>Policy ${name}</dt><dd>${schemes.join(', ')}; a period of ${period}; history kept for up to ${keepHistory}</dd>`,
  );
  return markup`<footer>
  <h2>What this rests on</h2>
  <p>The figures follow from ${count(evidence.statements.length)} signed statements of the auditors,
  and from the state of the store at the end of the period. Most audits check a random sample of a
  file's bytes. All times are in UTC.</p>
  <p>This page is not signed; the report's JSON is.
  <code>ringvault report verify REPORT.json --key=KEY --html PAGE.html</code> checks it, and draws its
  page. Get the key from the store's operator, and not from here.</p>
  <dl>
    ${policies}
    <dt>Auditors' key</dt><dd><code>${auditorKey}</code></dd>
    <dt>Seal</dt><dd><code>${seal}</code></dd>
  </dl>
</footer>`;
}

/** A store may be younger than the period, or may have dropped its oldest history. */
function startOfRecord({ evidence: { since, until, statements } }: Report): number {
  const earliest = statements
    .map(({ statement }) =>
      Date.parse(statement.type === 'Tally' ? statement.since : statement.time),
    )
    .reduce((a, b) => Math.min(a, b), Date.parse(until));
  return Math.max(Date.parse(since), earliest);
}
