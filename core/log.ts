import { destination, pino, stdTimeFunctions, type Logger } from 'pino';

export type { Logger };

/** JSON lines on stderr, at the level that RINGVAULT_LOG_LEVEL names. */
export function createLogger(component: string, defaultLevel = 'info'): Logger {
  return pino(
    {
      base: { component },
      level: process.env.RINGVAULT_LOG_LEVEL ?? defaultLevel,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    destination({ fd: 2, sync: true }),
  );
}
