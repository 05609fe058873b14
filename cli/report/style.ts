import { markup } from './markup.js';

export const STYLE = markup`<style>
:root { --ink: #17212f; --soft: #5a6678; --rule: #dde2e9; --wash: #f5f7fa; }
.good { --tone: #146c43; --tint: #e6f4ec; }
.warn { --tone: #8a5300; --tint: #fdf2dc; }
.bad { --tone: #b02a30; --tint: #fbe9ea; }
.plain { --tone: var(--soft); --tint: #eceff3; }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
body {
  max-width: 1040px; margin: 0 auto; padding: 36px 40px; color: var(--ink); background: #fff;
  font: 14px/1.45 Inter, 'Segoe UI', 'Helvetica Neue', Arial, system-ui, sans-serif;
  font-variant-numeric: tabular-nums;
}
h1, h2, p, dl, dd, figure { margin: 0; }
h1 { font-size: 26px; letter-spacing: -0.02em; }
h2 { font-size: 16px; break-after: avoid; }
section, footer { margin-top: 28px; }
code { font: 0.92em ui-monospace, Menlo, Consolas, monospace; overflow-wrap: anywhere; }
small, .note, dt { color: var(--soft); font-size: 12px; }
small { display: block; }
.note { margin: 2px 0 8px; break-after: avoid; }

header { display: flex; flex-wrap: wrap; gap: 12px; justify-content: space-between; align-items: end; }
header dl, footer dl { display: grid; grid-template-columns: auto 1fr; gap: 1px 12px; align-items: baseline; }
header dd { font-size: 12px; }
.brand { color: var(--soft); font-size: 12px; font-weight: 600; letter-spacing: 0.12em; text-transform: uppercase; }

#verdict { margin-top: 20px; padding: 14px 18px; border-left: 5px solid var(--tone); border-radius: 4px; background: var(--tint); }
#verdict strong { display: block; color: var(--tone); font-size: 19px; }
#figures { display: grid; grid-template-columns: repeat(4, 1fr); gap: 12px; margin-top: 12px; }
#figures div { padding: 10px 14px; border: 1px solid var(--rule); border-radius: 4px; }
#figures b { font-size: 22px; letter-spacing: -0.02em; }

#drawings { display: grid; grid-template-columns: 34fr 56fr; gap: 24px; break-inside: avoid; }
svg { display: block; width: 100%; overflow: visible; }
svg text { fill: var(--soft); font-size: 11px; }
svg .name { fill: var(--ink); }
svg .big { fill: var(--ink); font-size: 32px; font-weight: 700; }
svg path { fill: none; }
svg circle { fill: #fff; stroke-width: 2; }
.arc:not(.Online) { opacity: 0.3; }
.line { stroke-width: 1.8; stroke-linejoin: round; }
.grid { stroke: var(--rule); }
.axis { stroke: #9aa4b2; }
.distrust { fill: #fdf6f6; }

table { width: 100%; border-collapse: collapse; font-size: 13px; }
th { background: var(--wash); color: var(--soft); font-size: 11.5px; font-weight: 600; text-align: left; }
th, td { padding: 6px 10px; border-bottom: 1px solid var(--rule); vertical-align: baseline; }
td { white-space: nowrap; }
td.text { white-space: normal; overflow-wrap: anywhere; min-width: 7em; }
tr { break-inside: avoid; }
.number { text-align: right; }
.tag { padding: 2px 8px; border-radius: 10px; background: var(--tint); color: var(--tone); font-size: 11.5px; font-weight: 600; }
b.bad { color: var(--tone); }
.swatch { display: inline-block; width: 10px; height: 10px; margin-right: 8px; border-radius: 2px; }
footer { padding-top: 14px; border-top: 2px solid var(--ink); font-size: 12px; break-inside: avoid; }
footer p { margin: 6px 0; }

@media screen and (max-width: 900px) {
  body { padding: 20px; }
  #figures { grid-template-columns: 1fr 1fr; }
  #drawings { grid-template-columns: 1fr; }
  section { overflow-x: auto; }
}
@page { margin: 14mm; @bottom-right { content: counter(page) ' / ' counter(pages); font: 8pt sans-serif; } }
@media print { body { max-width: none; padding: 0; zoom: 0.7; } }
</style>`;
