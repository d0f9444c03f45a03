import * as vscode from "vscode";

/** Runs a job once its calls pause, and cancels the run before it. */
export class Latest implements vscode.Disposable {
  private timer?: NodeJS.Timeout;
  private running?: vscode.CancellationTokenSource;

  constructor(
    private readonly delayMs: number,
    private readonly job: (token: vscode.CancellationToken) => Promise<void>,
  ) {}

  schedule(): void {
    this.dispose();
    this.timer = setTimeout(() => {
      this.running = new vscode.CancellationTokenSource();
      // An edit or a restart ends a request with an error, and is followed by another run.
      this.job(this.running.token).catch(() => undefined);
    }, this.delayMs);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.running?.cancel();
  }
}
