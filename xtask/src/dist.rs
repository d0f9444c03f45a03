//! The files of a release, for the platform that builds them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::editors::package_extension;
use crate::product::{Product, project_root};

#[derive(clap::Args)]
pub struct Dist {
    /// Where to put the files [default: target/dist]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Leave out the VS Code extension, which needs npm
    #[arg(long)]
    no_vsix: bool,
}

/// What the archive holds besides the binary and the completions. Neovim's plugin finds the
/// tree-sitter grammar by the same path as in a checkout.
const INCLUDED: [&str; 7] = [
    "README.md",
    "LICENSE",
    "docs",
    "fixtures",
    "editors/neovim",
    "syntax/tree-sitter/src",
    "syntax/tree-sitter/queries",
];

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "rewright.bash"),
    ("zsh", "_rewright"),
    ("fish", "rewright.fish"),
    ("powershell", "rewright.ps1"),
];

impl Dist {
    /// Prints the path of each file that it makes.
    pub fn run(self) -> Result<()> {
        let product = Product::build()?;
        let out =
            std::path::absolute(self.out.unwrap_or_else(|| project_root().join("target/dist")))?;
        fs::create_dir_all(&out)?;
        println!("{}", archive(&product, &out)?.display());
        if !self.no_vsix {
            println!("{}", package_extension(&product, &out)?.display());
        }
        Ok(())
    }
}

fn archive(product: &Product, out: &Path) -> Result<PathBuf> {
    let name =
        format!("rewright-{}-{}-{}", env!("CARGO_PKG_VERSION"), env::consts::ARCH, env::consts::OS);
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path().join(&name);
    fs::create_dir_all(folder.join("completions"))?;
    fs::copy(&product.path, folder.join(format!("rewright{}", env::consts::EXE_SUFFIX)))?;
    copy_included(&folder)?;
    for (shell, file) in COMPLETIONS {
        let script = Command::new(&product.path).args(["completions", shell]).output()?;
        ensure!(script.status.success(), "`rewright completions {shell}` failed");
        fs::write(folder.join("completions").join(file), script.stdout)?;
    }
    let archive = out.join(format!("{name}.tar.gz"));
    let mut tar = Command::new("tar");
    tar.arg("-czf").arg(&archive).arg("-C").arg(scratch.path()).arg(&name);
    ensure!(tar.status().context("cannot run tar")?.success(), "tar failed");
    Ok(archive)
}

pub fn copy_included(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    INCLUDED.iter().try_for_each(|part| copy(&project_root().join(part), &folder.join(part)))
}

/// Copies a file, or a folder with all that it holds.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        return fs::copy(from, to)
            .map(drop)
            .with_context(|| format!("cannot copy {}", from.display()));
    }
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(name))?;
    }
    Ok(())
}
