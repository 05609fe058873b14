/**
 * From most to least trusted. A level holds the scores over `above`, up to and including the
 * bound of the level before it. The less a peer is trusted, the harder it is audited.
 */
export const LEVELS = [
  { name: 'VeryHighTrust', above: 0.9, percentOfFiles: 15, challengesPerFile: 1 },
  { name: 'HighTrust', above: 0.75, percentOfFiles: 16, challengesPerFile: 2 },
  { name: 'HighMediumTrust', above: 0.5, percentOfFiles: 17, challengesPerFile: 3 },
  { name: 'LowMediumTrust', above: 0.25, percentOfFiles: 18, challengesPerFile: 4 },
  { name: 'LowTrust', above: 0, percentOfFiles: 19, challengesPerFile: 5 },
  { name: 'LowDistrust', above: -0.25, percentOfFiles: 20, challengesPerFile: 6 },
  { name: 'LowMediumDistrust', above: -0.5, percentOfFiles: 25, challengesPerFile: 8 },
  { name: 'HighMediumDistrust', above: -0.75, percentOfFiles: 30, challengesPerFile: 10 },
  { name: 'HighDistrust', above: -0.9, percentOfFiles: 35, challengesPerFile: 12 },
  { name: 'VeryHighDistrust', above: -1, percentOfFiles: 50, challengesPerFile: 14 },
] as const;

export type Level = (typeof LEVELS)[number];

export function levelOf(trust: number): Level {
  return LEVELS.find((level) => trust > level.above) ?? LEVELS[9];
}

/** How many of the `files` that a peer holds are to be audited in each period, at least. */
export function filesPerPeriod(trust: number, files: number): number {
  return Math.ceil((files * levelOf(trust).percentOfFiles) / 100);
}

export function challengesPerFile(trust: number): number {
  return levelOf(trust).challengesPerFile;
}
