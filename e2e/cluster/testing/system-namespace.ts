/** Where the tests install Ringvault. */
export const SYSTEM = 'ringvault-test';
