// Where everything lies in a backend. docs/formats/peer.md describes each object.

export const STORE_ID_KEY = 'store';
export const RESERVE_KEY = 'reserve';
export const FILES_FOLDER = 'files';

export const fenceKey = (file: string): string => `${FILES_FOLDER}/${file}/fence`;
export const headKey = (file: string): string => `${FILES_FOLDER}/${file}/head`;
export const shardsFolder = (file: string): string => `${FILES_FOLDER}/${file}/shards`;
export const shardKey = (file: string, name: string): string => `${shardsFolder(file)}/${name}`;
export const tagsKey = (file: string, name: string): string =>
  `${FILES_FOLDER}/${file}/tags/${name}`;
