import { html } from './markup.ts';

export const STYLE = html`<style>
:root { --ink: #1c2430; --soft: #566173; --rule: #d8dde5; --wash: #f4f6f9; --good: #17683a; --bad: #a62019; --care: #855400; }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
body { margin: 0; color: var(--ink); background: #fff; font: 15px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; overflow-wrap: anywhere; }
main { max-width: 1200px; margin: 0 auto; padding: 6px 20px 40px; }
.confidential { margin: 0; padding: 7px 20px; background: var(--ink); color: #fff; font-size: 13px; text-align: center; }
.confidential b { letter-spacing: .08em; margin-right: .5em; }
h1 { margin: 0 0 6px; font-size: 23px; line-height: 1.2; }
h2 { margin: 30px 0 10px; padding-bottom: 5px; border-bottom: 1px solid var(--rule); font-size: 19px; }
h3 { margin: 14px 0 6px; font-size: 15px; }
h2, h3 { break-after: avoid; }
p { margin: 6px 0; }
.note, figcaption, dt { color: var(--soft); font-size: 13px; }
.verdict { margin-top: 6px; padding: 12px 20px; border-left: 6px solid var(--good); background: #eef7f1; }
.verdict h1, .passed { color: var(--good); }
.verdict.held.ready { border-color: #27406b; background: #eef2f9; }
.verdict.held.ready h1 { color: #27406b; }
.verdict.review { border-color: var(--care); background: #fdf6e7; }
.verdict.review h1 { color: var(--care); }
.verdict.failed { border-color: var(--bad); background: #fcf0ef; }
.verdict.failed h1, .missed { color: var(--bad); }
.passed, .missed { font-weight: 600; white-space: nowrap; }
.warnings { margin: 0; padding-left: 20px; }
.figures { display: flex; flex-wrap: wrap; gap: 10px; margin: 14px 0 0; }
.figures div { flex: 1 1 130px; padding: 9px 14px; background: var(--wash); }
.figures dd { margin: 0; white-space: nowrap; font-size: 21px; font-weight: 600; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(320px, 100%), 1fr)); gap: 0 36px; }
.pair > * { min-width: 0; }
.measures { display: flex; flex-wrap: wrap; gap: 12px 36px; }
.measures > * { flex: auto; min-width: 0; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 14px; overflow-wrap: break-word; }
th, td { padding: 5px 12px 5px 0; border-bottom: 1px solid var(--rule); text-align: left; vertical-align: top; }
th { color: var(--soft); font-size: 13px; font-weight: 600; }
.number { padding: 5px 0 5px 12px; text-align: right; font-variant-numeric: tabular-nums; }
td.number { white-space: nowrap; }
figure { margin: 0 0 8px; }
figcaption { margin-top: 4px; }
figure, tr, li, .public, .signature { break-inside: avoid; }
svg { display: block; max-width: 100%; height: auto; }
svg text { fill: var(--soft); font-size: 12px; }
.chart { width: 100%; }
.chart line { stroke: var(--rule); }
.map { max-width: none; }
.map text { font-size: 11px; }
.key { display: inline-block; width: 11px; height: 11px; margin: 0 4px -1px 0; outline: 1px solid var(--rule); }
.summary { grid-template-columns: repeat(auto-fit, minmax(min(440px, 100%), 1fr)); }
.summary h2 { margin: 16px 0 2px; font-size: 17px; }
.summary .scroll { margin-bottom: 8px; }
.summary th, .summary td { padding-block: 3px; }
.concerns { margin: 8px 0 0; padding-left: 22px; }
.concerns p { margin: 2px 0; }
.concerns li + li { margin-top: 8px; }
.grid { width: auto; font-size: 13px; }
.grid th, .grid td { padding: 2px 8px; border: 1px solid var(--rule); white-space: pre; }
.grid td.role-header { white-space: normal; }
.grid th { background: var(--wash); font-weight: 400; text-align: center; }
.grid tr.after-gap > * { border-top: 3px double var(--soft); }
.grid th.after-gap { border-left: 3px double var(--soft); }
.roles span { display: inline-block; margin: 0 6px 4px 0; padding: 1px 8px; border: 1px solid var(--rule); font-size: 13px; }
.role-header { background: #27406b; color: #fff; font-weight: 600; }
.role-code { background: #cfe0f7; }
.role-value { background: #e3f4e1; }
.role-total { background: #a8d8a4; font-weight: 600; }
.role-flag { background: #ffd89a; }
.role-level { background: #ecdcf5; font-style: italic; }
.role-left-out { background: #eee; color: #6b7280; text-decoration: line-through; }
td.role-value, td.role-total, td.role-level { text-align: right; }
.compared { margin: 10px 0; }
.compared thead th { color: var(--ink); font-size: 15px; }
.compared tbody th { padding: 6px 8px; background: var(--wash); color: var(--ink); font-size: 14px; }
.compared td { padding-left: 8px; font-variant-numeric: tabular-nums; }
.compared thead th { padding-left: 8px; }
.compared .ready { color: var(--good); font-weight: 600; }
.compared .review { color: var(--care); font-weight: 600; }
.compared .failed { color: var(--bad); font-weight: 600; }
.public { padding: 10px 14px; border: 1px dashed var(--soft); }
.settings td { padding-block: 2px; }
.settings td:first-child { width: 8em; }
.settings code { overflow-wrap: anywhere; }
.faults { padding-left: 24px; }
.faults li { margin-bottom: 14px; }
pre, .detail { margin: 6px 0; padding: 8px 12px; background: var(--wash); white-space: pre-wrap; }
code, pre { font: 13px/1.45 ui-monospace, Consolas, monospace; }
.signature { display: none; }
@media (max-width: 520px) { main { padding: 14px 12px 30px; } h1 { font-size: 22px; } .verdict { padding: 12px 14px; } table { font-size: 13px; } }
@page { margin: 16mm 14mm; @top-center { content: "CONFIDENTIAL"; font: 600 9pt sans-serif; } @bottom-center { content: counter(page) " of " counter(pages); font: 9pt sans-serif; } }
@media print {
  body, table { font-size: 12px; }
  main { padding: 8px 0; }
  h2 { margin-top: 20px; font-size: 16px; }
  .scroll { overflow: visible; }
  .figures div { flex-basis: auto; }
  .figures dd { font-size: 16px; }
  .map { max-width: 100%; max-height: 200mm; }
  .signature { display: flex; gap: 30px; margin-top: 60px; }
  .signature span { flex: 1; border-top: 1px solid var(--ink); }
}
</style>`;
