// Where the built page is, and a server for it that only this computer can reach.

import path from "node:path";
import esbuild from "esbuild";

export const root = path.resolve(import.meta.dirname, "../../..");
export const site = path.join(root, "target/playground/site");

/**
 * Serves the page below the root, as GitHub Pages does.
 * @param {number} port 0 for any free one
 * @returns {Promise<{url: string, stop: () => Promise<void>}>}
 */
export async function serve(port) {
  const context = await esbuild.context({ logLevel: "silent" });
  try {
    const served = await context.serve({ servedir: path.dirname(site), host: "127.0.0.1", port });
    return { url: `http://127.0.0.1:${served.port}/${path.basename(site)}/`, stop: () => context.dispose() };
  } catch (error) {
    await context.dispose();
    throw error;
  }
}
