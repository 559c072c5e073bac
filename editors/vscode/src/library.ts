// Starts a new, unsaved protocol from one of those packaged with the extension.

import * as vscode from "vscode";

/** One protocol of `dist/library.json`, which the packaging script writes. */
interface Entry {
  file: string;
  title: string;
  about: string;
  text: string;
}

export async function newFromLibrary(extension: vscode.Uri): Promise<void> {
  const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(extension, "dist", "library.json"));
  const entries = JSON.parse(Buffer.from(bytes).toString()) as Entry[];
  const picked = await vscode.window.showQuickPick(
    entries.map(({ file, title, about, text }) => ({ label: title, description: file, detail: about, text })),
    { placeHolder: "Pick a protocol to start from", matchOnDescription: true, matchOnDetail: true },
  );
  if (picked !== undefined) {
    const document = await vscode.workspace.openTextDocument({ language: "dbp", content: picked.text });
    await vscode.window.showTextDocument(document);
  }
}
