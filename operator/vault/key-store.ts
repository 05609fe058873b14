/** Where the master key is kept, as the text of its file: a Secret, or local mode's `master.key`. */
export interface KeyStore {
  /** For messages, such as `the Secret ringvault/ringvault-master-key`. */
  readonly where: string;
  read(): Promise<string | undefined>;
  /** Stores `text` only if `previous` is what is there now; else throws `Conflict`. */
  write(text: string, previous: string | undefined): Promise<void>;
  /** False if the user brings the key, or if peers' volumes from an earlier one exist. */
  mayCreate(): Promise<boolean>;
}
