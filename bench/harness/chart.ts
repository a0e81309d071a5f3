export interface Chart {
  readonly title: string;
  readonly series: readonly string[];
  /** Each with a value for every series. */
  readonly groups: readonly { readonly label: string; readonly values: readonly number[] }[];
  readonly format: (value: number) => string;
  /** A value to mark with a line. */
  readonly mark?: number;
}

const COLOURS = ['#0072b2', '#999999', '#56b4e9', '#e69f00', '#009e73', '#cc79a7'];
const WIDTH = 720;
const LEFT = 190;
const SPAN = 470;
const BAR = 12;
const GAP = 10;
const TOP = 58;

/** Horizontal bars, as SVG. */
export function drawChart({ title, series, groups, format, mark }: Chart): string {
  const scale = SPAN / Math.max(mark ?? 0, ...groups.flatMap(({ values }) => values));
  const pitch = series.length * BAR + GAP;
  const height = TOP + groups.length * pitch;
  const text = (x: number, y: number, words: string, style = ''): string =>
    `<text x="${x.toFixed(0)}" y="${y}"${style}>${words.replace(/[&<]/g, (sign) => `&#${sign.charCodeAt(0)};`)}</text>`;
  const bar = (x: number, y: number, width: number, colour: number): string =>
    `<rect x="${x}" y="${y}" width="${width.toFixed(1)}" height="${BAR - 2}" fill="${COLOURS[colour]}"/>`;
  const legend = series.map((name, at) => bar(12 + at * 118, 32, BAR, at) + text(28 + at * 118, 41, name));
  const bars = groups.flatMap(({ label, values }, group) => {
    const top = TOP + group * pitch;
    return [
      text(LEFT - 8, top + (pitch - GAP) / 2 + 3, label, ' text-anchor="end"'),
      ...values.map(
        (value, at) =>
          bar(LEFT, top + at * BAR, value * scale, at) +
          text(LEFT + value * scale + 4, top + at * BAR + 9, format(value), ' font-size="10"'),
      ),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="white"/>',
    text(12, 20, title, ' font-size="14" font-weight="bold"'),
    mark === undefined ? '' : `<path d="M${(LEFT + mark * scale).toFixed(1)} ${TOP - 6}V${height}" stroke="#bbb"/>`,
    ...legend,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
