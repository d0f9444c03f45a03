//! `rewright lsp`

use std::io;

use crate::outcome::{Outcome, Status};

/// Serve an editor over standard input and output
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  rewright lsp   The command to give an editor, which starts it itself")]
pub struct Lsp {
    /// Changes nothing. Some editors always pass it
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    pub fn run(self) -> Outcome {
        let was_shut_down = rewright_lsp::serve(io::stdin(), io::stdout())?;
        Ok(if was_shut_down { Status::Fine } else { Status::Errors })
    }
}
