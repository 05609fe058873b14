// How the page writes numbers and times. Nothing here depends on the reader's locale or zone.

export function count(value: number): string {
  return value.toLocaleString('en-US');
}

export function percent(ratio: number): string {
  return `${(ratio * 100).toFixed(1)}%`;
}

/** Cut and not rounded, since no score ever reaches 1. */
export function score(trust: number): string {
  const digits = (Math.trunc(Math.abs(trust) * 100 + 1e-9) / 100).toFixed(2);
  return `${trust < 0 ? '−' : ''}${digits}`;
}

export function moment(time: string | number): string {
  return new Date(time).toISOString().slice(0, 19).replace('T', ' ');
}

export function span(ms: number): string {
  for (const [unit, length] of Object.entries({ days: 86_400_000, h: 3_600_000, min: 60_000 })) {
    if (ms >= 2 * length) return `${Math.round(ms / length)} ${unit}`;
  }
  return `${(Math.max(0, ms) / 1000).toFixed(1)} s`;
}

/** `LowMediumTrust` becomes `Low medium trust`. */
export function spaced(name: string): string {
  return name.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}
