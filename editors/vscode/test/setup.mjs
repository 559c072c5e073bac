// How the extension finds its server, and what it says when there is none.

import assert from "node:assert/strict";
import fs from "node:fs";
import { until } from "./workbench.mjs";

/** A workspace with a server of its own, which notes its process id beside itself. */
const OWN_SERVER = {
  ".vscode/settings.json": JSON.stringify({ "dbp.path": "${workspaceFolder}/own-dbp" }),
  "own-dbp": `#!/bin/sh\necho $$ >"$0.ran"\nexec '${process.env.DBP_BIN.replaceAll("'", "'\\''")}' "$@"\n`,
};

export default function (test) {
  test("an untrusted workspace cannot choose the server, and a trusted one can", async (window) => {
    const code = await window({ settings: { "security.workspace.trust.enabled": true }, files: OWN_SERVER });
    const mark = `${code.folder}/own-dbp.ran`;
    await code.page.locator(".statusbar-item", { hasText: "Restricted Mode" }).waitFor();
    await code.expectStatus("1 attack");
    assert.ok(!fs.existsSync(mark), "the workspace's program has run");

    await code.command("Workspaces: Manage Workspace Trust");
    await code.page.locator(".workspace-trust-editor .monaco-button", { hasText: /^Trust$/ }).click();
    await until(() => fs.existsSync(mark));
    await code.open("lowe.dbp");
    await code.expectStatus("2 attacks");
  });

  test("a server that dies is started again", async (window) => {
    const code = await window({ files: OWN_SERVER });
    const pid = () => fs.readFileSync(`${code.folder}/own-dbp.ran`, "utf8").trim();
    await code.expectErrors([12]);
    const first = pid();
    process.kill(Number(first), "SIGKILL");
    await until(() => ![first, ""].includes(pid()));
    await code.open("lowe.dbp");
    await code.expectStatus("2 attacks");
    await code.expectErrors([11, 12]);
  });

  // This one is last, as it takes the server out of the installed extension.
  test("without a server it says how to get one, and then finds it on PATH", async (window) => {
    let onPath;
    const code = await window({
      prepare({ installed, bin }) {
        fs.rmSync(`${installed}/server`, { recursive: true });
        onPath = `${bin}/dbp`;
      },
    });
    await code.expectStatus("no server");
    await code.expectNotification(/not on PATH.*cargo install/);
    fs.symlinkSync(process.env.DBP_BIN, onPath);
    await code.statusItem.click();
    await code.expectStatus("1 attack");

    await code.configure({ "dbp.path": "~/nowhere/dbp" });
    await code.expectStatus("no server");
    await code.expectNotification(/dbp\.path names no program/);
    await code.configure({ "dbp.path": "true" });
    await code.expectNotification(/did not start/);
    await code.configure({ "dbp.path": "~/bin/dbp" });
    await code.expectStatus("1 attack");
  });
}
