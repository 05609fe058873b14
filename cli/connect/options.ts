/** Which store to use. With none of these, it is the cluster of the current kubeconfig context. */
export interface ConnectOptions {
  /** The folder of a running `ringvault local up`. Defaults to `RINGVAULT_LOCAL`. */
  local?: string;
  namespace?: string;
  context?: string;
  kubeconfig?: string;
  /** The gateway's URL, where it can be reached without a port-forward. */
  gateway?: string;
}
