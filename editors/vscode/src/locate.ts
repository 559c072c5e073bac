// Finds the `dbp` program: the setting first, then the copy inside the extension, then PATH.

import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";

export interface Places {
  /** The value of `dbp.path`. */
  setting: string;
  extension: string;
  /** The first workspace folder, if there is one and the user trusts it. */
  trustedFolder: string | undefined;
  searchPath: string;
}

export type Located = { program: string } | { problem: string };

const SUFFIX = process.platform === "win32" ? ".exe" : "";
const INSTALL = "To install it, run `cargo install --locked --path .` in a checkout of dbp.";

export function locate(places: Places): Located {
  const setting = places.setting.trim();
  if (setting !== "") {
    return fromSetting(setting, places);
  }
  const program = bundled(places.extension) ?? onPath("dbp", places.searchPath);
  return program === undefined
    ? { problem: `The dbp server is not on PATH, and dbp.path is not set. ${INSTALL}` }
    : { program };
}

function fromSetting(setting: string, { trustedFolder, searchPath }: Places): Located {
  const expanded = setting.replace(/^~(?=$|[/\\])/, () => os.homedir()).replace(/^\$\{workspaceFolder\}/, ".");
  let program: string | undefined;
  if (path.isAbsolute(expanded)) {
    program = executable(expanded);
  } else if (path.basename(expanded) === expanded) {
    program = onPath(expanded, searchPath);
  } else if (trustedFolder === undefined) {
    return { problem: "dbp.path is relative to the workspace, which needs an open folder that you trust." };
  } else {
    program = executable(path.resolve(trustedFolder, expanded));
  }
  return program === undefined ? { problem: `dbp.path names no program that can be run. ${INSTALL}` } : { program };
}

function bundled(extension: string): string | undefined {
  const file = path.join(extension, "server", `dbp${SUFFIX}`);
  if (executable(file) === undefined) {
    try {
      // A package that was made on Windows has no permission bits.
      fs.chmodSync(file, 0o755);
    } catch {
      return undefined;
    }
  }
  return executable(file);
}

function onPath(name: string, searchPath: string): string | undefined {
  // A relative entry would let whatever folder is open supply the program.
  const folders = searchPath.split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.map((folder) => executable(path.join(folder, name))).find((file) => file !== undefined);
}

function executable(file: string): string | undefined {
  return [file + SUFFIX, file].find((candidate) => {
    try {
      fs.accessSync(candidate, fs.constants.X_OK);
      return fs.statSync(candidate).isFile();
    } catch {
      return false;
    }
  });
}
