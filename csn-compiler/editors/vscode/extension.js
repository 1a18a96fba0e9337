// Starts `csn lsp` for the CSN files of a window.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

async function activate() {
  /** @type {string} */
  const command = vscode.workspace.getConfiguration("csn").get("path", "csn");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "csn" }));
  client = new LanguageClient("csn", "CSN", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    client = undefined;
    vscode.window.showErrorMessage(
      `Cannot start "${command} lsp". Install csn, or give its path in the setting csn.path.`,
    );
  }
}

function deactivate() {
  return client?.stop();
}

module.exports = { activate, deactivate };
