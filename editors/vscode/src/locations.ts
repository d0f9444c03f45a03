import * as vscode from "vscode";
import type { Location } from "./protocol";

export function toRange({ range: { start, end } }: Location): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

export function toLocation(uri: vscode.Uri, { start, end }: vscode.Range): Location {
  const position = ({ line, character }: vscode.Position) => ({ line, character });
  return { uri: uri.toString(), range: { start: position(start), end: position(end) } };
}

export function visibleEditor({ uri }: Location): vscode.TextEditor | undefined {
  const wanted = vscode.Uri.parse(uri).toString();
  return vscode.window.visibleTextEditors.find((editor) => editor.document.uri.toString() === wanted);
}
