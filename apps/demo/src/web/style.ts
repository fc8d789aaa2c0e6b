export const STYLE = `
:root { color-scheme: light dark; --page: #f3f5f8; --card: #fff; --text: #17202b; --muted: #525e6d; --line: #d9dee6;
  --edge: #76818f; --accent: #1b5bb8; --on-accent: #fff; --wash: #eaf1fc; --plain: #edf0f4;
  --good: #12683c; --good-wash: #e1f4e9; --bad: #a82318; --bad-wash: #fdebe9; }
@media (prefers-color-scheme: dark) {
  :root { --page: #11151b; --card: #1b212a; --text: #e9edf2; --muted: #a5b0be; --line: #343d4a;
    --edge: #7d8999; --accent: #86b4ff; --on-accent: #0c1626; --wash: #1d2c45; --plain: #28303b;
    --good: #7ddba6; --good-wash: #163626; --bad: #ffaaa3; --bad-wash: #46211f; }
}
* { box-sizing: border-box; }
body { margin: 0; display: flow-root; background: var(--page); color: var(--text); overflow-wrap: anywhere;
  font: 0.875rem/1.5 system-ui, -apple-system, "Segoe UI", Roboto, sans-serif; }
h1, h2, h3, p, ul, ol, dl, dd, pre { margin: 0; padding: 0; }
h1 { font-size: 1.5rem; line-height: 1.25; letter-spacing: -0.015em; }
h2, h3 { font-size: 0.9375rem; }
ul, ol { list-style: none; }
a { color: var(--accent); }
code, pre { font: 0.75rem/1.5 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace; }
small, .muted { color: var(--muted); }
small { display: block; font-size: 0.8125rem; font-weight: 400; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
[data-live]:focus { outline: none; }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); white-space: nowrap; }
.stack { display: grid; grid-template-columns: minmax(0, 1fr); gap: 0.625rem; }
.row { display: flex; align-items: center; justify-content: space-between; gap: 0.5rem; }
.buttons { display: flex; flex-wrap: wrap; gap: 0.375rem; }

button, .button { display: inline-block; padding: 0.4375rem 0.875rem; border: 1px solid var(--edge); border-radius: 0.4375rem;
  background: var(--card); color: var(--text); font: inherit; font-weight: 600; text-align: center; text-decoration: none;
  cursor: pointer; flex: none; max-width: 100%; }
button:hover, .button:hover { background: var(--plain); }
.primary, .primary:hover { border-color: var(--accent); background: var(--accent); color: var(--on-accent); }
.primary:hover { filter: brightness(1.1); }
.small { padding: 0.25rem 0.4375rem; border-color: var(--line); font-size: 0.75rem; font-weight: 500; }
.danger { color: var(--bad); }
[aria-busy] button { cursor: progress; filter: saturate(0.3); }
label { display: grid; gap: 0.125rem; flex: 1; min-width: 0; font-size: 0.8125rem; font-weight: 600; }
input { width: 100%; padding: 0.4375rem 0.625rem; border: 1px solid var(--edge); border-radius: 0.4375rem;
  background: none; color: inherit; font: inherit; font-size: 0.875rem; font-weight: 400; }
.fields { display: flex; flex-wrap: wrap; align-items: end; gap: 0.5rem; }
.fields label { flex-basis: 7rem; }
.fields label:first-child { flex-basis: 11rem; }

.badge { flex: none; padding: 0.0625rem 0.5rem; border-radius: 1rem; font-size: 0.75rem; font-weight: 600; white-space: nowrap; }
.good { background: var(--good-wash); color: var(--good); }
.bad, .notice, #trouble { background: var(--bad-wash); color: var(--bad); }
.info { background: var(--wash); color: var(--accent); }
.plain { background: var(--plain); color: var(--muted); }
.id { padding: 0.0625rem 0.25rem; border-radius: 0.25rem; background: var(--plain); color: var(--text); white-space: nowrap; }
.notice { width: 100%; padding: 0.5rem 0.75rem; border-radius: 0.4375rem; }
.notice a { color: inherit; font-weight: 600; }
form:not(.fields) > .notice { margin-top: 0.5rem; }
.empty { padding: 0.875rem; border: 1px dashed var(--line); border-radius: 0.4375rem; color: var(--muted); text-align: center; }
#trouble:not(:empty) { position: sticky; top: 0; z-index: 1; padding: 0.625rem; font-weight: 600; text-align: center; }

.masthead, .stage { max-width: 96rem; margin: 0 auto; padding: 1.25rem; }
.masthead { flex-wrap: wrap; gap: 0.75rem 2rem; padding-bottom: 0; }
.masthead p { margin-top: 0.125rem; font-size: 0.9375rem; }
.masthead div { flex: 1 1 24rem; }
.stage { display: grid; grid-template-columns: repeat(3, minmax(0, 1fr)); gap: 1rem; align-items: start; }
@media (max-width: 68rem) { .stage { grid-template-columns: repeat(2, minmax(0, 1fr)); } .guide { grid-column: 1 / -1; } }
@media (max-width: 46rem) { .stage { grid-template-columns: minmax(0, 1fr); } .masthead, .stage { padding-inline: 0.75rem; } }
.pane, .card { border: 1px solid var(--line); border-radius: 0.75rem; background: var(--card); overflow: hidden;
  box-shadow: 0 0.25rem 1rem #0000000a; }
.pane > header { padding: 0.75rem 1rem; border-bottom: 1px solid var(--line); }
.pane > header a, .pane > header code { flex: none; }
.guide { border-color: var(--accent); }
.section { padding: 0.875rem 1rem; }
.section + .section { border-top: 1px solid var(--line); }
.section h2, .section h3 { font-size: 0.875rem; }
iframe { display: block; width: 100%; height: 44rem; border: 0; }
.card { width: min(30rem, 100% - 1.5rem); margin: 8vh auto 2rem; padding: clamp(1.25rem, 5vw, 2rem); display: grid;
  grid-template-columns: minmax(0, 1fr); gap: 0.75rem; }
.alone { width: min(34rem, 100% - 1.5rem); margin: 2rem auto; }
.framed { background: var(--card); overflow: hidden; }
.framed .alone { width: auto; margin: 0; border: 0; border-radius: 0; box-shadow: none; }
.framed .alone > header, .framed #trouble { display: none; }

.steps > li { display: grid; grid-template-columns: 1.5rem minmax(0, 1fr); gap: 0.75rem; padding: 0.6875rem 1rem; }
.steps > li + li, .next { border-top: 1px solid var(--line); }
.steps > li > .stack { gap: 0.125rem; }
.steps > [aria-current], .next { background: var(--wash); }
.steps > [aria-current] > .stack { gap: 0.625rem; padding-bottom: 0.25rem; }
.mark { display: grid; place-items: center; height: 1.5rem; border-radius: 50%; font-size: 0.75rem; font-weight: 700; }
[aria-current] .mark { background: var(--accent); color: var(--on-accent); }
.waiting h3 { color: var(--muted); font-weight: 500; }
.next ul { padding-left: 1.125rem; list-style: disc; }
.preview { padding: 0.625rem 0.75rem; border: 1px solid var(--line); border-radius: 0.4375rem; background: var(--card); gap: 0.375rem; }
.preview dt { font-weight: 600; }
.preview dd { color: var(--muted); font-size: 0.8125rem; }

.people > li { gap: 0.375rem; padding: 0.5rem 0; border-top: 1px solid var(--line); }
.people .row { align-items: start; }
.choice { width: 100%; display: flex; text-align: left; }
.avatar { display: grid; place-items: center; flex: none; width: 2.5rem; height: 2.5rem; border-radius: 50%; font-weight: 700; }
.grow { flex: 1; min-width: 0; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 0.3125rem 0.5rem 0.3125rem 0; text-align: left; }
th { color: var(--muted); font-size: 0.75rem; font-weight: 500; padding-top: 0; }
td { border-top: 1px solid var(--line); }
td + td { white-space: nowrap; }
th:last-child, td:last-child { padding-right: 0; text-align: right; }
.log { max-height: 17rem; overflow-y: auto; border: 1px solid var(--line); border-radius: 0.4375rem; font-size: 0.8125rem; }
.log li + li { border-top: 1px solid var(--line); }
.log summary { display: flex; align-items: baseline; gap: 0.5rem; padding: 0.375rem 0.625rem; cursor: pointer; outline-offset: -2px; }
.log summary::after { content: "+" / ""; margin-left: auto; color: var(--muted); }
.log [open] summary::after { content: "−" / ""; }
.log summary:hover, .log pre { background: var(--page); }
.log pre { padding: 0.625rem; white-space: pre-wrap; }
`;
