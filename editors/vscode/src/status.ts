import * as vscode from "vscode";
import { type Health, LANGUAGES, type Server } from "./server";

/** A check that ends sooner does not make the item flicker. */
const SPIN_DELAY_MS = 300;

/** The item in the status bar. It shows while one of our files is in front. */
export function showStatus(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("rewright.status", vscode.StatusBarAlignment.Left);
  item.name = "Rewright";
  const describe = (health: Health) => {
    const isStopped = health === "stopped";
    item.command = isStopped ? "rewright.restartServer" : "rewright.showPanel";
    item.backgroundColor = isStopped ? new vscode.ThemeColor("statusBarItem.errorBackground") : undefined;
    if (isStopped) {
      item.text = "$(error) Rewright";
      item.tooltip = "The server has stopped. Click to restart it.";
    } else if (health === "starting" || health.busy) {
      item.text = "$(sync~spin) Rewright";
      item.tooltip = health === "starting" ? "Starting" : "Checking";
    } else {
      item.text = "$(check) Rewright";
      item.tooltip = `${health.files} ${health.files === 1 ? "file" : "files"}. Click to show the panel.`;
    }
  };
  const follow = (editor?: vscode.TextEditor) => {
    if (editor && LANGUAGES.includes(editor.document.languageId)) item.show();
    else if (editor) item.hide();
  };
  let timer: NodeJS.Timeout | undefined;
  const listening = server.onHealth((health) => {
    clearTimeout(timer);
    timer = setTimeout(() => describe(health), typeof health === "object" && health.busy ? SPIN_DELAY_MS : 0);
  });
  follow(vscode.window.activeTextEditor);
  return vscode.Disposable.from(item, listening, vscode.window.onDidChangeActiveTextEditor(follow));
}
