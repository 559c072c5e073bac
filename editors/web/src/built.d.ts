// What the build script puts into the bundle.

declare const BUILT: {
  /** The address of the WebAssembly module, from the page's. */
  module: string;
  /** The worker's code. With it at hand, a new worker needs no network. */
  worker: string;
  library: { file: string; title: string; text: string }[];
};
