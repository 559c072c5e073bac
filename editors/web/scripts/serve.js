// Serves the built page until it is stopped. The argument is the port.

import { serve } from "./site.js";

const given = process.argv[2] ?? "8000";
try {
  if (!/^\d+$/.test(given) || Number(given) > 65535) {
    throw new Error("a port is a number up to 65535");
  }
  const { url } = await serve(Number(given));
  console.log(`The playground is at ${url} (Ctrl+C stops it)`);
} catch (error) {
  console.error(`error: cannot serve on port ${given}: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
