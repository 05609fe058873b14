// The few kinds of panel that the dashboards are made of.
import { PanelBuilder as BarGauge } from '@grafana/grafana-foundation-sdk/bargauge';
import * as common from '@grafana/grafana-foundation-sdk/common';
import * as grafana from '@grafana/grafana-foundation-sdk/dashboard';
import { DataqueryBuilder } from '@grafana/grafana-foundation-sdk/prometheus';
import { PanelBuilder as Stat } from '@grafana/grafana-foundation-sdk/stat';
import { PanelBuilder as TimeSeries } from '@grafana/grafana-foundation-sdk/timeseries';

const DATASOURCE = { type: 'prometheus', uid: '${datasource}' };
const TAG = 'ringvault';

type Colour = 'green' | 'orange' | 'red' | 'text';

export interface PanelSpec {
  title: string;
  description: string;
  unit: string;
  /** PromQL, by legend. */
  queries: Record<string, string>;
  /** Of the 24 columns. */
  width: number;
  /** The colour of the lowest values, then each further colour with the value it starts at. */
  colours?: [Colour, ...[from: number, colour: Colour][]];
}

/** A metric in the chosen namespace. "All" also matches local mode, which has no such label. */
export function series(name: string, ...matchers: string[]): string {
  return `ringvault_${name}{${['namespace=~"$namespace"', ...matchers].join(', ')}}`;
}

export function rate(name: string, ...matchers: string[]): string {
  return `rate(${series(name, ...matchers)}[$__rate_interval])`;
}

/** The query is for this instant, so that a source which has gone shows as no data and not as well. */
export function stat(spec: PanelSpec): Stat {
  return describe(new Stat(), spec, 'instant')
    .height(4)
    .graphMode(common.BigValueGraphMode.None)
    .colorMode(spec.colours ? common.BigValueColorMode.Background : common.BigValueColorMode.None)
    .reduceOptions(lastValue());
}

export function bars(spec: PanelSpec, min: number, max?: number): BarGauge {
  const panel = describe(new BarGauge(), spec, 'instant')
    .height(8)
    .min(min)
    .orientation(common.VizOrientation.Horizontal)
    .displayMode(common.BarGaugeDisplayMode.Basic)
    // A lone bar has no name unless it is given one.
    .displayName('${__field.labels.peer}')
    .reduceOptions(lastValue());
  return max === undefined ? panel : panel.max(max);
}

export function graph(spec: PanelSpec): TimeSeries {
  return describe(new TimeSeries(), spec, 'range')
    .height(8)
    .lineWidth(2)
    .showPoints(common.VisibilityMode.Never)
    .tooltip(new common.VizTooltipOptionsBuilder().mode(common.TooltipDisplayMode.Multi))
    .legend(
      new common.VizLegendOptionsBuilder()
        .showLegend(true)
        .displayMode(common.LegendDisplayMode.List)
        .placement(common.LegendPlacement.Bottom),
    );
}

export function collapsedRow(title: string, panels: TimeSeries[]): grafana.RowBuilder {
  const row = new grafana.RowBuilder(title).collapsed(true);
  return panels.reduce((so, panel) => so.withPanel(panel), row);
}

export function dashboard(title: string, uid: string): grafana.DashboardBuilder {
  return new grafana.DashboardBuilder(`Ringvault / ${title}`)
    .uid(uid)
    .tags([TAG])
    .refresh('30s')
    .time({ from: 'now-24h', to: 'now' })
    .tooltip(grafana.DashboardCursorSync.Crosshair)
    .link(
      new grafana.DashboardLinkBuilder('Ringvault')
        .type(grafana.DashboardLinkType.Dashboards)
        .tags([TAG])
        .includeVars(true)
        .keepTime(true),
    )
    .withVariable(
      new grafana.DatasourceVariableBuilder('datasource').label('Data source').type('prometheus'),
    )
    .withVariable(
      new grafana.QueryVariableBuilder('namespace')
        .label('Namespace')
        .datasource(DATASOURCE)
        .query('label_values(ringvault_build_info, namespace)')
        .refresh(grafana.VariableRefresh.OnTimeRangeChanged)
        .includeAll(true)
        .allValue('.*')
        .current({ text: 'All', value: '$__all' }),
    );
}

function describe<Panel extends Stat | BarGauge | TimeSeries>(
  panel: Panel,
  { title, description, unit, queries, width, colours: [base, ...steps] = ['text'] }: PanelSpec,
  type: 'instant' | 'range',
): Panel {
  const targets = Object.entries(queries).map(([legend, expr], i) =>
    new DataqueryBuilder().refId('ABCD'[i]!).expr(expr).legendFormat(legend)[type](),
  );
  const thresholds = new grafana.ThresholdsConfigBuilder()
    .mode(grafana.ThresholdsMode.Absolute)
    .steps([{ value: null, color: base }, ...steps.map(([value, color]) => ({ value, color }))]);
  panel.title(title).description(description).datasource(DATASOURCE).span(width);
  panel.unit(unit).thresholds(thresholds).targets(targets);
  return panel;
}

function lastValue(): common.ReduceDataOptionsBuilder {
  return new common.ReduceDataOptionsBuilder().calcs(['lastNotNull']);
}
