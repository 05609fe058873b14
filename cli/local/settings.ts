import { RingvaultError } from '../../core/errors.js';
import { parseSettings, type Settings } from '../../crds/settings.js';

/** Everything is near, and a person is watching. */
const LOCAL_DEFAULTS = [
  'peers.probeInterval=1s',
  'peers.timeout=10s',
  'sources.pollInterval=1s',
  'writes.sessionTimeout=15s',
];

/** Reads `group.name=value`, as Helm's `--set` has it below `settings`. A list is comma-separated. */
export function settingsFrom(assignments: string[]): Settings {
  const settings: Record<string, Record<string, unknown>> = parseSettings({});
  for (const assignment of [...LOCAL_DEFAULTS, ...assignments]) {
    const [, group = '', name = '', value = ''] =
      /^(?:settings\.)?(\w+)\.(\w+)=(.*)$/.exec(assignment) ?? [];
    const before = Object.hasOwn(settings, group) ? settings[group]![name] : undefined;
    if (before === undefined) {
      const known = Object.entries(settings).flatMap(([group, all]) =>
        Object.keys(all).map((name) => `${group}.${name}`),
      );
      throw new RingvaultError(
        'Invalid',
        `cannot set "${assignment}"; write NAME=VALUE with one of ${known.join(', ')}`,
      );
    }
    if (Array.isArray(before)) settings[group]![name] = value.split(',').filter(Boolean);
    else settings[group]![name] = typeof before === 'number' && value ? Number(value) : value;
  }
  return parseSettings(settings);
}
