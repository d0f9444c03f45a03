//! The `rewright` binary, which every task drives as a process.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub struct Product {
    pub path: PathBuf,
}

impl Product {
    /// The binary that `REWRIGHT_BIN` names, or else a fresh release build.
    pub fn build() -> Result<Product> {
        Product::with_profile("release", "release")
    }

    /// The same, with a build that is quicker to make.
    pub fn unoptimized() -> Result<Product> {
        Product::with_profile("dev", "debug")
    }

    fn with_profile(profile: &str, folder: &str) -> Result<Product> {
        if let Some(path) = env::var_os("REWRIGHT_BIN") {
            let path = Path::new(&path).canonicalize().context("REWRIGHT_BIN names no file")?;
            return Ok(Product { path });
        }
        let status = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
            .args(["build", "--quiet", "--profile", profile, "--package", "rewright"])
            .current_dir(project_root())
            .status()
            .context("cannot run cargo")?;
        ensure!(status.success(), "the build failed");
        let target = env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into());
        let name = format!("rewright{}", env::consts::EXE_SUFFIX);
        Ok(Product { path: project_root().join(target).join(folder).join(name) })
    }

    /// `rewright SUBCOMMAND FILE`, to which the caller adds options.
    pub fn command(&self, subcommand: &str, file: &Path) -> Command {
        let mut command = Command::new(&self.path);
        command.arg(subcommand).arg(file);
        command
    }
}

pub fn project_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the project")
}
