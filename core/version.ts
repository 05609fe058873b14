/** The release; a test keeps package.json and the chart equal to it. */
export const VERSION = '0.1.0';
